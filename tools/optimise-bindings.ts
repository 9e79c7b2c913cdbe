/**
 * A build step for the sake of hot paths. In a bundle, every top-level name is a `var` or a `function`, either of
 * which could be assigned to, so V8 loads and checks it on each use. This rewrites a bundle in two ways:
 *
 * - A numeric constant (an UPPER_CASE name) is written out where it is used. That also shortens the bytecode,
 *   by whose length V8 decides what to inline.
 * - Functions, classes and the other constants become `const`. The functions move up, since they were hoisted.
 *
 * A name that is assigned to anywhere in the bundle, or declared twice, is left as it is.
 */
import { transformSync } from 'esbuild'
import ts from 'typescript'

const CONSTANT_NAME = /^[A-Z][A-Z\d_]*$/

const OPERATORS: Partial<Record<ts.SyntaxKind, (left: number, right: number) => number>> = {
  [ts.SyntaxKind.PlusToken]: (left, right) => left + right,
  [ts.SyntaxKind.MinusToken]: (left, right) => left - right,
  [ts.SyntaxKind.AsteriskToken]: (left, right) => left * right,
  [ts.SyntaxKind.AsteriskAsteriskToken]: (left, right) => left ** right,
  [ts.SyntaxKind.SlashToken]: (left, right) => left / right,
  [ts.SyntaxKind.BarToken]: (left, right) => left | right,
  [ts.SyntaxKind.AmpersandToken]: (left, right) => left & right,
  [ts.SyntaxKind.CaretToken]: (left, right) => left ^ right,
  [ts.SyntaxKind.LessThanLessThanToken]: (left, right) => left << right,
  [ts.SyntaxKind.GreaterThanGreaterThanToken]: (left, right) => left >> right,
  [ts.SyntaxKind.GreaterThanGreaterThanGreaterThanToken]: (left, right) => left >>> right,
}

export function optimiseBindings(bundle: string): string {
  return fixBindings(inlineNumbers(bundle))
}

function inlineNumbers(bundle: string): string {
  const file = parse(bundle)
  const changing = changingNames(file)
  const exported = exportsOf(file)
  const values = new Map<string, number>()
  const define: Record<string, string> = {}
  let rest = ''
  let copied = 0
  for (const statement of file.statements) {
    const variable = variableOf(statement)
    if (!variable || !CONSTANT_NAME.test(variable.name) || changing.has(variable.name)) continue
    const value = evaluate(variable.initializer, values)
    if (value === undefined || !Number.isSafeInteger(value) || Object.is(value, -0)) continue
    values.set(variable.name, value)
    define[variable.name] = String(value)
    rest += bundle.slice(copied, statement.getStart(file))
    rest += exported.some((specifier) => localName(specifier) === variable.name)
      ? `const ${variable.name}$ = ${value};`
      : ';'
    copied = statement.end
  }
  // An export needs a declaration, which has another name. A bundle's exports come last.
  for (const specifier of exported.filter((specifier) => values.has(localName(specifier)))) {
    rest += `${bundle.slice(copied, specifier.getStart(file))}${localName(specifier)}$ as ${specifier.name.text}`
    copied = specifier.end
  }
  // With its declaration gone the name is a global, which esbuild replaces wherever no local hides it.
  return transformSync(rest + bundle.slice(copied), { define }).code
}

function fixBindings(bundle: string): string {
  const file = parse(bundle)
  const changing = changingNames(file)
  const opening = [ts.getShebang(bundle) ?? '']
  const functions: string[] = []
  const others: string[] = []
  for (const statement of file.statements) {
    if (ts.isEmptyStatement(statement)) continue
    const text = statement.getText(file)
    const name = functionNameOf(statement)
    const variable = variableOf(statement)
    if (ts.isImportDeclaration(statement) || (isDirective(statement) && others.length === 0)) opening.push(text)
    else if (name && !changing.has(name)) functions.push(`const ${name} = ${text};`)
    else if (variable && isConstant(variable) && !changing.has(variable.name)) {
      others.push(`const${text.slice('var'.length)}`)
    } else others.push(text)
  }
  return `${[...opening, ...functions, ...others].join('\n').trimStart()}\n`
}

function parse(bundle: string): ts.SourceFile {
  return ts.createSourceFile('bundle.js', bundle, ts.ScriptTarget.Latest)
}

interface Variable {
  name: string
  initializer: ts.Expression
}

/** The parts of a plain `var name = initializer`. */
function variableOf(statement: ts.Statement): Variable | undefined {
  if (!ts.isVariableStatement(statement) || statement.modifiers || !isVar(statement.declarationList)) return undefined
  const [{ name, initializer }, ...more] = statement.declarationList.declarations
  return more.length === 0 && ts.isIdentifier(name) && initializer ? { name: name.text, initializer } : undefined
}

function isVar(list: ts.VariableDeclarationList): boolean {
  return (list.flags & ts.NodeFlags.BlockScoped) === 0
}

function isConstant({ name, initializer }: Variable): boolean {
  return CONSTANT_NAME.test(name) || ts.isClassExpression(initializer)
}

function functionNameOf(statement: ts.Statement): string | undefined {
  if (!ts.isFunctionDeclaration(statement)) return undefined
  return statement.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)
    ? undefined
    : statement.name?.text
}

function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression)
}

/** The value of arithmetic on literals and on the names in `values`. */
function evaluate(node: ts.Expression, values: Map<string, number>): number | undefined {
  if (ts.isNumericLiteral(node)) return Number(node.text)
  if (ts.isIdentifier(node)) return values.get(node.text)
  if (ts.isParenthesizedExpression(node)) return evaluate(node.expression, values)
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = evaluate(node.operand, values)
    if (operand === undefined) return undefined
    if (node.operator === ts.SyntaxKind.MinusToken) return -operand
    return node.operator === ts.SyntaxKind.TildeToken ? ~operand : undefined
  }
  if (!ts.isBinaryExpression(node)) return undefined
  const [left, right] = [evaluate(node.left, values), evaluate(node.right, values)]
  return left === undefined || right === undefined ? undefined : OPERATORS[node.operatorToken.kind]?.(left, right)
}

function exportsOf(file: ts.SourceFile): ts.ExportSpecifier[] {
  const own = file.statements.filter(ts.isExportDeclaration).filter(({ moduleSpecifier }) => !moduleSpecifier)
  return own.flatMap(({ exportClause }) =>
    exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : [],
  )
}

function localName({ propertyName, name }: ts.ExportSpecifier): string {
  return (propertyName ?? name).text
}

/** The names that are assigned to in any scope, or declared twice at the top. A bundler gives no local a global's name. */
function changingNames(file: ts.SourceFile): Set<string> {
  const changing = new Set<string>()
  const declared = new Set<string>()
  const declare = (name: string) => (declared.has(name) ? changing : declared).add(name)
  function visit(node: ts.Node, atTop: boolean): void {
    for (const name of namesIn(assignedBy(node))) changing.add(name)
    if (atTop && ts.isFunctionDeclaration(node) && node.name) declare(node.name.text)
    if (atTop && ts.isVariableDeclarationList(node) && isVar(node)) {
      for (const name of node.declarations.flatMap(({ name }) => namesIn(name))) declare(name)
    }
    ts.forEachChild(node, (child) => visit(child, atTop && !ts.isFunctionLike(node)))
  }
  visit(file, true)
  return changing
}

/** What `node` assigns to, if it is an assignment, an increment or a loop. */
function assignedBy(node: ts.Node): ts.Node | undefined {
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken
    return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment ? node.left : undefined
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const steps = node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken
    return steps ? node.operand : undefined
  }
  return ts.isForInStatement(node) || ts.isForOfStatement(node) ? node.initializer : undefined
}

/** The variables of a name or a destructuring pattern. A property is none. */
function namesIn(node: ts.Node | undefined): string[] {
  if (!node) return []
  if (ts.isIdentifier(node)) return [node.text]
  if (ts.isArrayLiteralExpression(node) || ts.isArrayBindingPattern(node) || ts.isObjectBindingPattern(node)) {
    return node.elements.flatMap(namesIn)
  }
  if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(namesIn)
  if (ts.isPropertyAssignment(node)) return namesIn(node.initializer)
  if (ts.isShorthandPropertyAssignment(node) || ts.isBindingElement(node)) return namesIn(node.name)
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node) || ts.isParenthesizedExpression(node)) {
    return namesIn(node.expression)
  }
  return []
}
