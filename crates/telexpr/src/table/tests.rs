//! The column path against the row path.

use std::time::{Duration, SystemTime};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use telexpr_core::columns::{BLOCK, Blocks};

use crate::{Column, Dialect, Error, Field, Program, Table, Value, compile};

/// A bit offset at which no block starts on a byte.
const OFFSET: usize = 3;

/// Floats `x` and `y`, singles `f`, ints `n`, uints `u` and strings `s`. There is no `gone`.
#[derive(Clone, Debug)]
struct Data {
    x: Vec<f64>,
    y: Vec<f64>,
    f: Vec<f32>,
    n: Vec<i64>,
    u: Vec<u64>,
    s: Vec<String>,
    /// Column `i` starts at bit `OFFSET + i`.
    validity: Vec<u8>,
}

impl Data {
    fn table(&self) -> Table<'_> {
        let columns: [(_, Column<'_>); 6] = [
            ("x", self.x[..].into()),
            ("y", self.y[..].into()),
            ("f", self.f[..].into()),
            ("n", self.n[..].into()),
            ("u", self.u[..].into()),
            ("s", self.s[..].into()),
        ];
        columns.into_iter().enumerate().fold(Table::new(self.x.len()), |table, (at, (name, it))| {
            table.column(name, it.with_validity(&self.validity, OFFSET + at))
        })
    }

    fn row(&self, row: usize) -> Vec<(&str, Field<'_>)> {
        let fields: [(_, Field<'_>); 6] = [
            ("x", self.x[row].into()),
            ("y", self.y[row].into()),
            ("f", f64::from(self.f[row]).into()),
            ("n", self.n[row].into()),
            ("u", self.u[row].into()),
            ("s", (&self.s[row]).into()),
        ];
        let is_valid = |bit: usize| self.validity[bit / 8] & (1 << (bit % 8)) != 0;
        (OFFSET + row..).zip(fields).filter(|(bit, _)| is_valid(*bit)).map(|(_, it)| it).collect()
    }
}

fn data() -> impl Strategy<Value = Data> {
    const EXACT: i64 = 1 << 53;
    let float = || {
        let odd = select(&[0.0, -0.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE]);
        prop_oneof![8 => (-8..8).prop_map(|it| f64::from(it) / 2.0), 1 => odd]
    };
    let rows = prop_oneof![0..3 * BLOCK, select(&[1, BLOCK - 1, BLOCK, BLOCK + 1])];
    rows.prop_flat_map(move |rows| {
        let text =
            select(vec![String::new(), "a".into(), "ab".into(), "2".into(), "a".repeat(300)]);
        (
            vec(float(), rows),
            vec(float(), rows),
            vec(float().prop_map(|it| it as f32 / 3.0), rows),
            vec(select(&[-2, 0, 1, 2, EXACT - 1, EXACT, EXACT + 1, i64::MIN]), rows),
            vec(select(&[0, 1, 2, u64::MAX]), rows),
            vec(text, rows),
            vec(prop_oneof![3 => Just(u8::MAX), 1 => any::<u8>()], rows / 8 + 3),
        )
    })
    .prop_map(|(x, y, f, n, u, s, validity)| Data { x, y, f, n, u, s, validity })
}

/// Sources for [`spelled`], most of which the column path takes.
fn source() -> impl Strategy<Value = String> {
    let text = |choices: &'static [&str]| select(choices).prop_map(String::from);
    let field = || text(&["'x'", "'x'", "'y'", "'y'", "'f'", "'n'", "'u'", "'s'", "'gone'"]);
    let join = |(left, operator, right)| format!("({left} {operator} {right})");
    let comparison = || text(&["<", "<=", ">", ">=", "==", "!="]);

    let leaf = prop_oneof![3 => field(), 1 => text(&["0.0", "1.5", "2.0"])];
    let number = leaf.prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            4 => (inner.clone(), text(&["+", "-", "*", "/"]), inner.clone()).prop_map(join),
            1 => (text(&["-", "abs", "sqrt"]), inner).prop_map(|(f, x)| format!("{f}({x})")),
        ]
    });
    let bound = text(&["0.0", "1.5", "1", "9007199254740991", "9007199254740992", "`a`"]);
    let test = prop_oneof![
        3 => (number.clone(), comparison(), number.clone()).prop_map(join),
        3 => (field(), comparison(), bound).prop_map(join),
        1 => text(&["('s' =~ /b$/)", "('s' !~ /^a/)", "('s' == `a`)"]),
        1 => text(&["has(<x>)", "has(<s>)", "has(<gone>)"]),
    ];
    let condition = test.prop_recursive(3, 8, 2, move |inner| {
        prop_oneof![
            4 => (inner.clone(), text(&["AND", "OR"]), inner.clone()).prop_map(join),
            1 => inner.prop_map(|it| format!("(!{it})")),
        ]
    });
    let branch = |(condition, yes, no)| format!("if({condition}, {yes}, {no})");
    let choice = (condition.clone(), number.clone(), number.clone()).prop_map(branch);
    prop_oneof![
        2 => number,
        4 => condition.clone(),
        1 => (condition.clone(), choice.clone(), choice.clone()).prop_map(branch),
        1 => (condition.clone(), text(&["AND", "OR"]), choice.prop_map(|it| it + " > 1.0"))
            .prop_map(join),
    ]
}

/// In a generated source, `'x'` is a field, `` `a` `` is a string, and `has(<x>)` tests for a field.
fn spelled(dialect: Dialect, source: &str) -> String {
    let replacements: &[_] = match dialect {
        Dialect::Tick => &[("has(<", "isPresent('"), (">)", "')"), ("'", "\""), ("`", "'")],
        _ => &[
            ("has(<", "exists(`"),
            (">)", "`)"),
            ("=~ /b$/", "~ `*b`"),
            ("!~ /^a/", "!= `ab`"),
            ("AND", "&&"),
            ("OR", "||"),
            ("'", ""),
            ("`", "'"),
        ],
    };
    replacements.iter().fold(source.to_owned(), |source, (from, to)| source.replace(from, to))
}

/// Tells NaN from a failure, and zero from minus zero.
fn shown(result: Result<Value, &Error>) -> String {
    result.map_or_else(|error| format!("{:?}: {error}", error.kind()), |it| format!("{it:?}"))
}

fn by_table(program: &Program, table: &Table<'_>) -> Vec<String> {
    program.eval_table(table, &mut program.new_state()).iter().map(shown).collect()
}

/// The rows of a one-block table that the column path leaves to the row path.
fn unanswered(dialect: Dialect, source: &str, table: &Table<'_>) -> Vec<usize> {
    let program = compile(dialect, source).unwrap();
    let mut columns = vec![None; program.new_slots().0.len()];
    for (name, column) in &table.columns {
        if let Some(slot) = program.slot(name) {
            columns[slot.0] = Some(column.lend());
        }
    }
    let mut machine = Blocks::new(program.core()).expect("the column path takes it");
    super::each_row(machine.eval(&columns, 0..table.rows).unanswered).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_table_gives_what_its_rows_give(source in source(), data in data()) {
        let programs = [Dialect::Tick, Dialect::Flespi].map(|it| compile(it, &spelled(it, &source)));
        prop_assume!(programs.iter().any(Result::is_ok));
        for program in programs.iter().flatten() {
            let mut state = program.new_state();
            let results = by_table(program, &data.table());
            prop_assert_eq!(results.len(), data.x.len());
            for (row, result) in results.into_iter().enumerate() {
                let alone = program.eval(&data.row(row)[..], &mut state);
                prop_assert_eq!(result, shown(alone.as_ref().cloned()), "{:?}, row {}", program, row);
            }
        }
    }
}

#[test]
fn only_the_rows_that_lose_the_bet_go_one_by_one() {
    let x = Column::from(&[1.0, 0.0, 7.0, -4.0][..]).with_validity(&[0b1011], 0);
    let table = Table::new(4)
        .column("x", x)
        .column("n", &[1_i64, 2, 3, 4][..])
        .column("f", &[1_f32, 2.0, 3.0, 4.0][..])
        .column("s", &["a", "b", "a", "b"][..]);
    let tick = |source| unanswered(Dialect::Tick, source, &table);

    assert_eq!(tick(r#""x" > 0.5"#), [2]);
    assert_eq!(tick(r#"1.0 / "x""#), [1, 2]);
    assert_eq!(tick(r#"sqrt("x")"#), [2, 3]);
    assert_eq!(tick(r#""n" * "n""#), [0, 1, 2, 3]);
    assert_eq!(tick(r#""n" > 2 OR "f" * 2.0 > 1.0 AND "s" =~ /a/"#), [0; 0]);
    assert_eq!(tick(r#"isPresent("x") AND "x" != 0.0 AND 1.0 / "x" > 0.5"#), [0; 0]);
    assert_eq!(tick(r#""s" == 'a' OR "gone" > 1.0"#), [1, 3]);
    assert_eq!(unanswered(Dialect::Flespi, "if(n > 1, f / (n - 1), n * n)", &table), [0; 0]);
}

#[test]
fn state_and_time_pass_from_row_to_row_and_table_to_table() {
    let program = compile(Dialect::Tick, r#"rate("v")"#).unwrap();
    let mut state = program.new_state();
    let mut rates = |seconds: [u64; 2], v: [f64; 2]| {
        let times = seconds.map(|it| SystemTime::UNIX_EPOCH + Duration::from_secs(it));
        let table = Table::new(2).column("time", &times[..]).column("v", &v[..]);
        program.eval_table(&table, &mut state).as_floats().unwrap().to_vec()
    };
    assert_eq!(rates([0, 2], [1.0, 5.0]), [0.0, 2.0]);
    assert_eq!(rates([3, 7], [8.0, 4.0]), [3.0, -1.0]);
}

#[test]
fn results_of_several_types_keep_their_rows() {
    let program = compile(Dialect::Flespi, "if(x > 1, 'high', x)").unwrap();
    let x = Column::from(&[0.0, 1.0, 2.0][..]).with_validity(&[0b110], 0);
    let results = program.eval_table(&Table::new(3).column("x", x), &mut program.new_state());
    assert_eq!(results.as_floats(), None);
    let values: Vec<_> = results.iter().map(Result::ok).collect();
    assert_eq!(values, [None, Some(1.0.into()), Some("high".into())]);
}
