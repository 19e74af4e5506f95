//! Turns bytes into a well-formed program, so that fuzzing gets past the parsers to the VM.

use telexpr_dialects::Dialect;

/// Templates for a number (`N`), a condition (`B`) and a string (`S`), in which `§N` and the like
/// stand for another of them. The first of each list has no holes.
struct Grammar {
    dialect: Dialect,
    /// What stands before and after the expression.
    frame: (&'static str, &'static str),
    numbers: &'static [&'static str],
    conditions: &'static [&'static str],
    strings: &'static [&'static str],
}

#[rustfmt::skip]
const GRAMMARS: [Grammar; 3] = [
    Grammar {
        dialect: Dialect::Tick,
        frame: ("var twice = lambda: \"a\" * 2.0\nlambda: ", ""),
        numbers: &[
            r#""v""#, r#""a""#, r#""b""#, r#""n""#, "0.0", "2.5", "twice", "(§N + §N)", "(§N - §N)",
            "§N * §N", "§N / §N", "-§N", "float(int(§N) % int(§N))", "sqrt(§N)", "pow(§N, §N)",
            "if(§B, §N, §N)", "sigma(§N)", "spread(§N)", "movingMax(§N, 2)", "zscore(§N, 1h)",
            "rate(§N)", "float(§S)", "float(strIndex(§S, §S))", "jn(int(§N), §N)",
            "float(duration(§N, 1s) / 1ms)", r#"float(hour("time" + duration(§N, 1h)))"#,
        ],
        conditions: &[
            r#""ok""#, "TRUE", "FALSE", "(§N < §N)", "(§N >= 1)", "(§N == §N)", "(§S != §S)",
            "(§B AND §B)", "(§B OR §B)", "!§B", "(§S =~ /^a|1$/)", r#"isPresent("b")"#,
            "heldFor(§B, 1s)", "changed(§S)",
        ],
        strings: &[
            r#""s""#, r#""host""#, "''", "'é1'", "(§S + §S)", "string(§N)", "humanBytes(§N)",
            "strReplace(§S, §S, §S, int(§N))", "strSubstring(§S, int(§N), int(§N))",
            "strTrim(§S, §S)", "strToUpper(§S)", "regexReplace(/(.)|b*/, §S, '$1' + §S)",
        ],
    },
    Grammar {
        dialect: Dialect::Flespi,
        frame: ("", ""),
        numbers: &[
            "v", "a", "$b", "#a", "0", "2.5", "null", "previous('b')", "(§N + §N)", "(§N - §N)",
            "§N * §N", "§N / §N", "§N % §N", "(-§N)", "(§N << §N)", "(§N ^ §N)", "sqrt(§N)",
            "round(§N)", "if(§B, §N, §N)", "$j[§N]", "$j[§S]", "hex(§S, §N, §N)", "tonumber(§S)",
            "mileage()", "hour(§N)", "distance(§N, §N, §N, §N)", "ewma(§N, 0.5)", "§B",
        ],
        conditions: &[
            "ok", "true", "$b", "(§N < §N)", "(§N == §N)", "(§S == §S)", "(§S ~ §S)", "(§S != §N)",
            "(§B && §B)", "(§B || §N)", "not(§B)", "exists(§S)", "isnull(§N)",
        ],
        strings: &[
            "s", "$host", "''", "'V*1?'", "'a'", "'/1/k'", "'%c%'", "(§S + §S)", "tostring(§N)",
            "strftime(§N, §S)",
        ],
    },
    Grammar {
        dialect: Dialect::Flux,
        frame: ("import \"array\"\nimport \"dict\"\nimport \"math\"\nimport \"stream\"\n\
                   import \"strings\"\nadd = (x=<-, by=1.0) => x + by\n\
                   call = (f, x) => f(x: x)\nsame = (v) => v\nsame(v: ", ")"),
        numbers: &[
            "r.v", "r.a", "r.b", "r.absent", "0.0", "2.5", "(§N + §N)", "(§N - §N)", "§N * §N",
            "§N / §N", "§N % §N", "(-§N)", "math.sqrt(x: §N)", "(if §B then §N else §N)",
            "(§N |> add())", "add(by: §N, x: §N)", "call(f: (x) => x * §N, x: §N)",
            "(if §B then (x) => x + §N else (x) => §N)(x: §N)", "({p: §N, q: §S}).p",
            "[§N, §N][int(v: §N)]", "array.map(arr: [§N, §N], fn: (x) => x - §N)[1]",
            "dict.get(dict: [§S: §N], key: §S, default: §N)", "stream.delta(v: §N)", "float(v: §S)",
            "(() => { y = §N\n return y * y + §N })()",
        ],
        conditions: &[
            "r.ok", "true", "false", "(§N < §N)", "(§N >= 1)", "(§N == §N)", "(§S != §S)",
            "(§B and §B)", "(§B or §B)", "(not §B)", "(exists §N)", "(§S =~ /^a|1$/)",
            "contains(value: §N, set: [2.5, §N])",
        ],
        strings: &[
            "r.s", "r.host", "\"\"", "\"é1\"", "(§S + §S)", "\"<${§N}>\"", "display(v: {r with z: §N})",
            "strings.substring(v: §S, start: int(v: §N), end: 2)", "strings.split(v: §S, t: §S)[0]",
        ],
    },
];

const DEEPEST: usize = 10;

pub fn program(bytes: &[u8]) -> (Dialect, String) {
    let mut choices = bytes.iter().map(|&byte| usize::from(byte));
    let grammar = &GRAMMARS[choices.next().unwrap_or(0) % GRAMMARS.len()];
    let mut source = grammar.frame.0.to_owned();
    let root = ["§N", "§B", "§S"][choices.next().unwrap_or(0) % 3];
    grammar.expand(root, 0, &mut choices, &mut source);
    source += grammar.frame.1;
    (grammar.dialect, source)
}

impl Grammar {
    fn expand(
        &self,
        template: &str,
        depth: usize,
        choices: &mut impl Iterator<Item = usize>,
        out: &mut String,
    ) {
        let mut parts = template.split('§');
        out.extend(parts.next());
        for part in parts {
            let templates = match &part[..1] {
                "N" => self.numbers,
                "B" => self.conditions,
                _ => self.strings,
            };
            let choice = choices.next().filter(|_| depth < DEEPEST).unwrap_or(0);
            self.expand(templates[choice % templates.len()], depth + 1, choices, out);
            out.push_str(&part[1..]);
        }
    }
}
