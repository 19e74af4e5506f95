//! Takes an expression, checks its types and tag keys, and writes its IR.
//!
//! Every type is known here, so nothing that runs has to refuse an operand.

mod calls;

use std::sync::atomic::{AtomicU64, Ordering};

use telexpr_core::{
    Builder, Diagnostic, Expr, Local, Program, Schema, Selector, Span, Unary, Value,
};
use telexpr_library::language::Options;

pub(crate) use self::calls::Site;
use crate::evaluation::{self, Memo};
use crate::operators::{self, Operator, Rules};
use crate::parse::{self, Form, Node};
use crate::rules::Definitions;
use crate::types::{Keys, Type};

/// Where a program gets its [`Evaluation`](evaluation::Evaluation).
#[derive(Clone, Copy)]
pub(crate) enum Setting<'r> {
    /// It makes its own.
    Alone,
    /// From its only slot.
    Handed,
    /// From its only slot, and it may name what a rule file has defined so far.
    InRules(&'r Definitions),
}

/// A program, and what is known of its result.
#[derive(Debug)]
pub(crate) struct Compiled {
    pub(crate) program: Program,
    pub(crate) kind: Type,
    pub(crate) keys: Keys,
}

pub(crate) fn compile(
    source: &str,
    options: &Options,
    setting: Setting<'_>,
    schema: &mut Schema,
) -> Result<Compiled, Diagnostic> {
    let rules =
        Rules { clock: options.clock, backends: options.extra(), traces: options.passes.trace };
    let (mut kind, mut keys) = (Type::Scalar, Keys::default());
    let program = options.compile(source, rules, schema, |builder| {
        let tree = parse::source(source, builder.limits())?;
        let own = matches!(setting, Setting::Alone).then(|| {
            let time = builder.field_or_null(Selector::Time, tree.span);
            let begin = builder.call(evaluation::begin(), &[time], tree.span);
            builder.bind(begin)
        });
        let mut lowering =
            Lowering { builder, options, setting, own, begins: false, point: None, hoists: false };
        let root = lowering.node(&tree)?;
        (kind, keys) = (root.kind, root.keys);
        let needed = own.filter(|_| lowering.begins);
        Ok(builder.scope(needed.as_slice(), root.expr, tree.span))
    })?;
    Ok(Compiled { program, kind, keys })
}

/// A lowered expression, and what is known of it.
#[derive(Clone)]
struct Typed {
    expr: Expr,
    kind: Type,
    keys: Keys,
    span: Span,
}

type Lowered = Result<Typed, Diagnostic>;

struct Lowering<'l, 'a> {
    builder: &'l mut Builder<'a>,
    options: &'l Options,
    setting: Setting<'l>,
    /// The evaluation of a program that makes its own, and whether anything needed it.
    own: Option<Local>,
    begins: bool,
    /// What `v()` reads.
    point: Option<Local>,
    /// Whether this part runs once for each point of a `map`.
    hoists: bool,
}

impl Lowering<'_, '_> {
    fn node(&mut self, node: &Node<'_>) -> Lowered {
        let span = node.span;
        match &node.form {
            &Form::Number(number) => {
                Ok(plain(self.builder.constant(number, span), Type::Scalar, span))
            }
            Form::String(text) => {
                Ok(plain(self.builder.copy(Value::Str(text), span)?, Type::String, span))
            }
            _ if self.hoists && !node.varies => self.invariant(node),
            Form::Group(inner) => Ok(Typed { span, ..self.node(inner)? }),
            Form::Prefixed(prefixes, operand) => {
                let operand = self.node(operand)?;
                let mut prefixes = prefixes.iter().rev();
                prefixes
                    .try_fold(operand, |operand, &(operator, at)| self.unary(operator, at, operand))
            }
            Form::Chain(first, links) => {
                let first = self.node(first)?;
                links.iter().try_fold(first, |left, (operator, right)| {
                    let right = self.node(right)?;
                    self.binary(*operator, left, right)
                })
            }
            Form::Call(call) => self.call(call, span),
        }
    }

    fn unary(&mut self, operator: Unary, at: Span, operand: Typed) -> Lowered {
        check_operand(&operand)?;
        let span = at.to(operand.span);
        let expr = match (operator, operand.kind) {
            (Unary::Negate, Type::Scalar) => self.builder.unary(operator, operand.expr, span),
            _ => self.builder.call(operators::prefix(operator), &[operand.expr], span),
        };
        Ok(Typed { expr, span, ..operand })
    }

    fn binary(&mut self, operator: Operator, left: Typed, right: Typed) -> Lowered {
        check_operand(&left)?;
        check_operand(&right)?;
        let span = left.span.to(right.span);
        if !left.keys.told()?.relate(right.keys.told()?, |a, b| a.is_subset(b) || b.is_subset(a)) {
            let message = format!("`{}` cannot join these sets", operator.symbol());
            return Err(Diagnostic::error(right.span, message)
                .hint(format!("this has the keys {}", right.keys))
                .label(left.span, format!("this has the keys {}", left.keys))
                .help(
                    "one side's keys must include the other's; see `rename`, `t` and `ungroup`",
                ));
        }
        let kind = left.kind.larger(right.kind);
        let expr = match operator {
            Operator::Arithmetic(it) if kind == Type::Scalar => {
                self.builder.binary(it.into(), left.expr, right.expr, span)
            }
            _ if left.kind.is_set() && right.kind.is_set() => {
                let evaluation = self.evaluation(span);
                self.builder.call(operator.on_sets(), &[left.expr, right.expr, evaluation], span)
            }
            _ => self.builder.call(operator.with_scalar(), &[left.expr, right.expr], span),
        };
        Ok(Typed { expr, kind, keys: left.keys.or(&right.keys), span })
    }

    fn evaluation(&mut self, span: Span) -> Expr {
        if let Some(own) = self.own {
            self.begins = true;
            return self.builder.local(own, span);
        }
        self.builder.field(Selector::field("evaluation"), span)
    }

    /// A part of a `map` that does not read `v()`. It runs at the first point, if there is one, and
    /// is then recalled, so that `v() - avg(…)` does not average once for every point.
    fn invariant(&mut self, node: &Node<'_>) -> Lowered {
        // Programs that call one another through `alert` share an evaluation, so numbers are global.
        static NUMBERS: AtomicU64 = AtomicU64::new(0);
        let parameters = self.builder.parameters(0);
        self.hoists = false;
        let part = self.node(node)?;
        self.hoists = true;
        let function = self.builder.function(parameters, part.expr, node.span);
        if let Some(constant) = self.builder.known(part.expr) {
            return Ok(Typed { expr: self.builder.constant(constant, node.span), ..part });
        }
        let memo = Memo::Invariant(NUMBERS.fetch_add(1, Ordering::Relaxed));
        let once = evaluation::native("once", move |call, evaluation| {
            evaluation.recall(memo, call.arena(), || call.apply(call.get(0), &[]))
        });
        let evaluation = self.evaluation(node.span);
        Ok(Typed { expr: self.builder.call(once, &[function, evaluation], node.span), ..part })
    }
}

/// A value without groups.
fn plain(expr: Expr, kind: Type, span: Span) -> Typed {
    Typed { expr, kind, keys: Keys::default(), span }
}

fn check_operand(operand: &Typed) -> Result<(), Diagnostic> {
    if operand.kind.is_operand() {
        return Ok(());
    }
    let error = Diagnostic::error(operand.span, "an operator needs a scalar or a set");
    Err(error.hint(format!("this is {}", operand.kind.with_article())))
}
