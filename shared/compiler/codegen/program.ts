import type { Semantics } from '../../common/dialect.ts';
import type { Expr } from '../expressions/expr.ts';
import { type OperatorStep, type Plan, type QueryPlan, type StepOf, stepsOf } from '../planner/plan.ts';
import { dataCode } from './data.ts';
import { type WatermarkStep, watermarksOf } from './event-time.ts';
import { type Columns, canFail, expressionCode } from './expression.ts';
import { indent, Locals, ModuleBuilder } from './module-builder.ts';

export type ScanStep = StepOf<'scan'>;

/** Goes wherever one row can become many. */
const MADE_ROW = 'support.allocating();';

export interface GeneratedProgram {
  /** An expression for a `ProgramFactory`. Its free variables are `functions`, `aggregates`, `operators` and `support`. */
  readonly code: string;
  /** In the order of the program's `sources`, and of the host's `watermarks`. */
  readonly scans: readonly ScanStep[];
  readonly watermarks: readonly WatermarkStep[];
}

/**
 * Generates one function for each place where rows start: a source, an operator's output or a union. The stateless steps
 * from there to the next operator or the sink are fused into it, with columns in local variables.
 */
export function generateProgram(plan: QueryPlan, semantics: Semantics, script: string): GeneratedProgram {
  return new ProgramWriter(plan, new ModuleBuilder(semantics, script)).write();
}

class ProgramWriter {
  readonly #plan: QueryPlan;
  readonly #module: ModuleBuilder;
  readonly #steps: readonly Plan[];
  readonly #watermarks: readonly WatermarkStep[];

  constructor(plan: QueryPlan, module: ModuleBuilder) {
    this.#plan = plan;
    this.#module = module;
    this.#steps = stepsOf(plan.root);
    this.#watermarks = this.#steps.filter((step) => step.kind === 'watermark');
  }

  write(): GeneratedProgram {
    const ofKind = <Kind extends Plan['kind']>(kind: Kind) =>
      this.#steps.filter((step): step is StepOf<Kind> => step.kind === kind);
    const starts = this.#steps.filter(
      (step) => step.inputs.length === 0 || step.kind === 'union' || step.kind === 'operator',
    );
    const definitions = starts.flatMap((step) => this.#startFunction(step));
    const operators = ofKind('operator').flatMap((step) => this.#operator(step));
    const stages = ofKind('operator').map(
      (step) =>
        `{operator: ${this.#operatorName(step)}, watermarks: ${dataCode(watermarksOf(step, this.#watermarks))}}`,
    );
    const values = ofKind('values').map(
      (step) => `for (const row of ${dataCode(step.rows)}) ${this.#startName(step)}(row, 1);`,
    );
    const body = [
      'const { environment, emit } = host;',
      `const expressions = ${dataCode(this.#module.expressions)};`,
      ...this.#watermarks.map((_, index) => `const watermark${index} = host.watermarks[${index}];`),
      ...this.#module.lines,
      ...definitions,
      ...operators,
      'return {',
      `  sources: [${ofKind('scan').map((step) => this.#startName(step))}],`,
      `  values() { ${values.join(' ')} },`,
      `  stages: [${stages.join(', ')}],`,
      '};',
    ];
    const code = ['(host) => {', ...indent(body), '}'].join('\n');
    return { code, scans: ofKind('scan'), watermarks: this.#watermarks };
  }

  #startName(step: Plan): string {
    return `from${step.kind[0].toUpperCase()}${step.kind.slice(1)}${this.#steps.indexOf(step)}`;
  }

  #operatorName(step: OperatorStep): string {
    return `${step.spec.kind}Operator${this.#steps.indexOf(step)}`;
  }

  #startFunction(step: Plan): string[] {
    const locals = new Locals(this.#module);
    const loads: string[] = [];
    const columns = step.fields.map((_, index) => {
      let code = `row[${index}]`;
      if (step.kind === 'scan') {
        const { usage, metadata, spec } = step.source;
        if (usage[index] === false) return 'null';
        const name = metadata[index - spec.fields.length];
        if (name) code = `${this.#module.constant('read', `support.METADATA.${name}.read`)}(host.record)`;
      }
      const variable = locals.add();
      loads.push(`${variable} = ${code};`);
      return variable;
    });
    // An operator's rows are never changed, so they can be passed on whole. A decoder reuses its row.
    const rest = this.#deliver(step, columns, locals, step.kind === 'scan' ? undefined : 'row');
    const guarded =
      step.kind === 'operator' || step.kind === 'values'
        ? [MADE_ROW, 'try {', ...indent(rest), '} catch (error) { host.failed(error, row, sign); }']
        : rest;
    const body = ['let at;', ...locals.declaration(), ...loads, ...guarded];
    return [`function ${this.#startName(step)}(row, sign) {`, ...indent(body), '}'];
  }

  /** Hands a row of `step` to everything that reads it. */
  #deliver(step: Plan, columns: Columns, locals: Locals, whole?: string): string[] {
    const row = whole ?? rowCode(columns);
    if (step === this.#plan.root) return [`emit(${row}, sign);`];
    return this.#steps.flatMap((reader) =>
      reader.inputs.flatMap((input, side) => {
        if (input !== step) return [];
        if (reader.kind === 'operator') return [`${this.#operatorName(reader)}.push(${side}, ${row}, sign);`];
        if (reader.kind === 'union') return [`${this.#startName(reader)}(${row}, sign);`];
        return this.#stateless(reader, columns, locals, whole);
      }),
    );
  }

  #stateless(step: Plan, columns: Columns, locals: Locals, whole?: string): string[] {
    const next = (output: Columns): string[] =>
      this.#deliver(step, output, locals, output === columns ? whole : undefined);
    const addedColumns = (tuple: string): Columns => [
      ...columns,
      ...step.fields.slice(columns.length).map((_, index) => `${tuple}[${index}]`),
    ];
    switch (step.kind) {
      case 'filter': {
        const { lines, values } = evaluate([step.condition], columns, locals);
        return [...lines, `if (${values[0]} === true) {`, ...indent(next(columns)), '}'];
      }
      case 'project': {
        const { lines, values } = evaluate(step.values, columns, locals);
        const unchanged = values.length === columns.length && values.every((value, index) => value === columns[index]);
        return [...lines, ...next(unchanged ? columns : values)];
      }
      case 'flatten': {
        const { lines, values } = evaluate([step.rows], columns, locals);
        const nulls = this.#module.constant('nulls', dataCode(step.fields.slice(columns.length).map(() => null)));
        const item = this.#module.name('item');
        const rows = `${values[0]}?.length ? ${values[0]} : [${step.outer ? nulls : ''}]`;
        const body = [MADE_ROW, `${item} ??= ${nulls};`, ...next(addedColumns(item))];
        return [...lines, `for (let ${item} of ${rows}) {`, ...indent(body), '}'];
      }
      case 'window': {
        const timeType = dataCode(step.inputs[0].fields[step.time].type);
        const assign = this.#module.constant(
          'windows',
          `support.windowAssigner(${dataCode(step.window)}, ${timeType}, environment)`,
        );
        const bounds = this.#module.name('bounds');
        const time = columns[step.time];
        return [
          `if (${time} !== null) for (const ${bounds} of ${assign}(${time})) {`,
          ...indent([MADE_ROW, ...next(addedColumns(bounds))]),
          '}',
        ];
      }
      case 'watermark': {
        const index = this.#watermarks.indexOf(step);
        const { lines, values } = evaluate([step.value], columns, locals);
        lines.push(`watermark${index}.observe(host.record.split, ${values[0]});`);
        if (!step.dropLate) return [...lines, ...next(columns)];
        const late = `${columns[step.time]} !== null && ${columns[step.time]} < watermark${index}.reached`;
        return [...lines, `if (${late}) host.late();`, 'else {', ...indent(next(columns)), '}'];
      }
      case 'currentWatermark': {
        const reached = watermarksOf(step, this.#watermarks).map(
          ([index, delay]) => `watermark${index}.reached - ${delay}`,
        );
        const value = locals.add();
        const lines = [`${value} = Math.min(${reached});`, `if (!Number.isFinite(${value})) ${value} = null;`];
        return [...lines, ...next([...columns, value])];
      }
      default:
        throw new TypeError(`a ${step.kind} step is not stateless`);
    }
  }

  #operator(step: OperatorStep): string[] {
    const { spec } = step;
    const expressions = step.expressions.map((expr) => {
      const firstWidth = step.inputs[0].fields.length;
      const columns = new Proxy([], {
        get: (_, key) => (Number(key) < firstWidth ? `first[${Number(key)}]` : `second[${Number(key) - firstWidth}]`),
      });
      const locals = new Locals(this.#module);
      const { lines, values } = evaluate([expr], columns, locals);
      return `(first, second) => { let at; ${[...locals.declaration(), ...lines].join(' ')} return ${values[0]}; },`;
    });
    const used = new Set('calls' in spec ? spec.calls.map(({ fn }) => fn) : []);
    const builtIn = [...used].filter((fn) => typeof fn === 'string').map((fn) => `${fn}: aggregates.${fn}`);
    const user = builtIn.length < used.size ? ' ?? support.userAggregate(...host.userFunction(fn.user))' : '';
    const className = `${spec.kind[0].toUpperCase()}${spec.kind.slice(1)}Operator`;
    return [
      `const ${this.#operatorName(step)} = new operators.${className}(${dataCode(spec)}, {`,
      `  ...host.context(${dataCode(this.#plan.state.get(step)?.id ?? '')}),`,
      `  emit: ${this.#startName(step)},`,
      `  expressions: [${expressions.join('\n')}],`,
      `  aggregate: ({ fn }) => ({${builtIn.join(', ')}})[fn]${user},`,
      '});',
    ];
  }
}

const rowCode = ([first, ...rest]: Columns): string =>
  first === undefined ? '[]' : `support.withFirst([${['null', ...rest].join(', ')}], ${first})`;

/** Statements that compute `exprs`, and cheap code for each result. */
function evaluate(exprs: readonly Expr[], columns: Columns, locals: Locals): { lines: string[]; values: string[] } {
  const lines: string[] = [];
  const values = exprs.map((expr) => {
    const code = expressionCode(expr, columns, locals);
    if (expr.kind === 'column' || expr.kind === 'literal') return code;
    const variable = locals.add();
    lines.push(`${variable} = ${code};`);
    return variable;
  });
  if (!exprs.some(canFail)) return { lines, values };
  return {
    lines: ['try {', ...indent(lines), '} catch (error) { throw host.blame(error, expressions[at]); }'],
    values,
  };
}
