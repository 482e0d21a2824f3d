// Globs become one automaton that reads each character of a path once. A regular expression would
// backtrack, and one pattern with many stars could then hold the main thread for hours.

type Test = (character: string) => boolean;
/** With a test it reads one character. Without one it leads on at once. */
type Node = { id: number; test?: Test; next: Node[] };
/** A token, or the alternatives between a pair of braces. */
type Term = string | Term[][];
/** The nodes that a path's beginning leads to, and where each further character has led. */
type State = { nodes: Node[]; after: Map<string, State> };

const TOKEN =
  /(?<=^|[/{,])\*{2,}\/|\*+|\\.|\[[!^]?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\{\w\.\.\w\}|./gsu;
const GROUP = /(?<!\\)[@+]?\(([^(){},\\]*)\)/g;
const CLASS_MEMBER = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu;
const NAMED_CLASSES = new Map(
  Object.entries({
    alnum: /[a-z\d]/i,
    alpha: /[a-z]/i,
    blank: /[ \t]/,
    cntrl: /\p{Cc}/u,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /\s/,
    upper: /[A-Z]/,
    xdigit: /[a-f\d]/i,
  }),
);
/** Bounds the memory of what is remembered, counted in nodes and steps. */
const MAX_REMEMBERED = 500_000;

const isAnything: Test = () => true;
const isInName: Test = (character) => character !== '/';

function toClassTest(members: string): Test {
  const isNegated = /^[!^]/.test(members);
  const tests = [...members.slice(isNegated ? 1 : 0).matchAll(CLASS_MEMBER)].map(
    ([, name, first = '', last = first]): Test =>
      name === undefined
        ? (character) => character >= first && character <= last
        : (character) => NAMED_CLASSES.get(name)?.test(character) ?? false,
  );
  return (character) => isInName(character) && tests.some((test) => test(character)) !== isNegated;
}

/** Filters stored by 0.1.0 may spell `{a,b}` as `(a|b)` or `@(a|b)`. A name may hold that too. */
function groupsToBraces(glob: string): string {
  return glob.replace(GROUP, (group, inner: string) =>
    inner.includes('|') ? `{${inner.replaceAll('|', ',')},${group}}` : group,
  );
}

/** Braces without a partner or a comma are ordinary characters. */
function parse(glob: string): Term[] {
  const terms: Term[] = [];
  const opened: number[] = [];
  for (const [token] of glob.matchAll(TOKEN)) {
    if (token === '{') opened.push(terms.length);
    const start = token === '}' ? opened.pop() : undefined;
    if (start === undefined || !terms.includes(',', start)) {
      terms.push(token);
      continue;
    }
    const alternatives: Term[][] = [[]];
    for (const term of terms.splice(start).slice(1)) {
      if (term === ',') alternatives.push([]);
      else alternatives.at(-1)?.push(term);
    }
    terms.push(alternatives);
  }
  return terms;
}

/** Builds nodes from the end of a glob to its start, so each is given what follows it. */
class Compiler {
  private count = 0;
  readonly end = this.node([], () => false);
  private readonly contents = this.literal('/', this.repeat(isAnything, this.end));

  compile(globs: string[]): Node {
    return this.node(globs.map((glob) => this.glob(groupsToBraces(glob))));
  }

  private glob(glob: string): Node {
    const bare = glob.replace(/\/$/, '');
    const rest = bare === glob ? this.node([this.end, this.contents]) : this.contents;
    const start = this.sequence(parse(bare.replace(/^\.?\//, '')), rest);
    return bare.includes('/') ? start : this.folders(start);
  }

  private sequence(terms: Term[], next: Node): Node {
    return terms.reduceRight((rest, term) => this.term(term, rest), next);
  }

  private term(term: Term, next: Node): Node {
    if (typeof term !== 'string') return this.node(term.map((it) => this.sequence(it, next)));
    if (term === '?') return this.node([next], isInName);
    if (term.startsWith('*')) {
      return term.endsWith('/') ? this.folders(next) : this.repeat(isInName, next);
    }
    if (/^\{./.test(term)) return this.node([next], toClassTest(`${term[1]}-${term[4]}`));
    if (/^\[./s.test(term)) {
      // "Report [final].md" also means the file of that very name.
      const member = this.node([next], toClassTest(term.slice(1, -1)));
      return this.node([member, this.literal(term, next)]);
    }
    return this.literal(term.replace(/^\\(?=.)/s, ''), next);
  }

  private literal(text: string, next: Node): Node {
    return [...text].reduceRight((rest, own) => this.node([rest], (it) => it === own), next);
  }

  private folders(next: Node): Node {
    return this.node([next, this.repeat(isAnything, this.literal('/', next))]);
  }

  private repeat(test: Test, next: Node): Node {
    const loop = this.node([next]);
    loop.next.push(this.node([loop], test));
    return loop;
  }

  private node(next: Node[], test?: Test): Node {
    this.count += 1;
    return { id: this.count, test, next };
  }
}

/** The nodes that wait for a character, once all others have led on. */
function settle(nodes: Node[]): Node[] {
  const reached = new Set(nodes);
  for (const node of reached) {
    if (!node.test) for (const next of node.next) reached.add(next);
  }
  return [...reached].filter(({ test }) => test);
}

/**
 * Whether a path matches any of the globs. As in `.gitignore`, one without a slash matches at any
 * depth, and a folder matches all in it. Beyond that, `{a,b}` matches either.
 */
export function globMatcher(globs: string[]): (path: string) => boolean {
  const compiler = new Compiler();
  const start: State = { nodes: settle([compiler.compile(globs)]), after: new Map() };
  const states = new Map<string, State>();
  let remembered = 0;

  function step(from: State, character: string): State {
    if (remembered > MAX_REMEMBERED) {
      states.clear();
      start.after.clear();
      remembered = 0;
    }
    const nodes = settle(from.nodes.flatMap(({ test, next }) => (test?.(character) ? next : [])));
    const key = nodes.map(({ id }) => id).join();
    const state = states.get(key) ?? { nodes, after: new Map<string, State>() };
    remembered += states.has(key) ? 1 : nodes.length;
    states.set(key, state);
    from.after.set(character, state);
    return state;
  }

  return (path) => {
    let state = start;
    for (const character of path) state = state.after.get(character) ?? step(state, character);
    return state.nodes.includes(compiler.end);
  };
}
