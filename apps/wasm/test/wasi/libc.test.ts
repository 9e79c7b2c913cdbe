/** Folders as a C program meets them, through the real C library. */
import { readFileSync, statSync } from 'node:fs'
import { expect, test } from 'vitest'
import { loadProgram } from '../../src/index.ts'
import { compileText, toolchain } from '../c.ts'
import { enterFolder } from './folder.ts'

const SOURCE = `
#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static void show(const char *path) {
  char text[20] = "-";
  FILE *file = fopen(path, "r");
  if (file) fgets(text, sizeof text, file), fclose(file);
  printf("%s ", text);
}

int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) show(argv[i]);
  if (chdir("data") || mkdir("made", 0777)) return 1;
  FILE *file = fopen("made/draft", "a");
  fputs("written", file);
  if (fclose(file) || rename("made/draft", "made/final")) return 2;
  struct dirent **entries;
  int count = scandir("made", &entries, NULL, alphasort);
  for (int i = 0; i < count; i++) printf("%s ", entries[i]->d_name);
  show("x");
  show("../secret");
}`

test.runIf(toolchain).for([
  ['.', 'x x x x secret secret . .. final x secret '],
  ['data', 'x x x x - - . .. final x - '],
  ['./data/', 'x x x x - - . .. final x - '],
  ['$/data', 'x x x x - - . .. final x - '],
])('given %s', async ([dir, expected]) => {
  const bytes = await compileText(SOURCE)
  const root = enterFolder({ 'data/x': 'x', 'data/in': '-> x', 'data/out': '-> ../secret', secret: 'secret' })
  const paths = ['data/x', './data/x', `${root}/data/x`, 'data/in', 'data/out', 'data/../secret']
  const output = []
  const stdout = (part) => output.push(part)
  const program = loadProgram(bytes, {
    memory: 16384,
    args: ['prog', ...paths],
    dirs: [dir.replace('$', root)],
    stdout,
  })
  const status = program.run()
  program.close()
  expect([status, String(Buffer.concat(output)), readFileSync('data/made/final', 'utf8')]).toEqual([
    0,
    expected,
    'written',
  ])
})

test.runIf(toolchain)("a file's times are given, set to now, or kept", async () => {
  const bytes = await compileText(`
    #include <fcntl.h>
    #include <sys/stat.h>
    #include <sys/time.h>
    int main(void) {
      struct timespec old[2] = {{1000, 0}, {2000, 5000}}, keep[2] = {{0, UTIME_NOW}, {0, UTIME_OMIT}}, bad[2] = {{-1, 0}};
      int a = open("a", O_WRONLY);
      return futimens(a, old) || futimens(a, keep) || !futimens(a, bad) || utimensat(AT_FDCWD, "b", old, 0) || utimes("b", 0);
    }`)
  enterFolder({ a: '', b: '' })
  const start = Date.now() - 1000
  const program = loadProgram(bytes, { dirs: ['.'] })
  expect(program.run()).toBe(0)
  program.close()
  const [a, b] = [statSync('a', { bigint: true }), statSync('b')]
  expect([a.atimeMs > start, a.mtimeNs, b.mtimeMs > start]).toEqual([true, 2_000_000_005_000n, true])
})
