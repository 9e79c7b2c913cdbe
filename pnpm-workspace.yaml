packages:
  - packages/*
  - apps/*

# `npm install git+…` leaves a node_modules of npm's own here, which pnpm has to replace unasked.
confirmModulesPurge: false

# esbuild's binary comes in a package of its own, so its install script is not needed.
ignoredBuiltDependencies:
  - esbuild
