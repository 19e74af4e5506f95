//! Takes a checked tree and gives IR, doing at compile time whatever needs no message.
//!
//! Functions, packages, records and `r` stay [`Item`]s for as long as they are only named, called
//! or read from. They become values when something needs them whole.
//!
//! A local waits in `pending` until a scope closes around it, since an item may outlive the call
//! that made it. Code that may be skipped must go through [`Lowering::value`], which leaves no
//! local pending.

mod calls;
mod closures;
mod records;

use ahash::{AHashMap, AHashSet};
use telexpr_core::{
    Binary, Builder, Diagnostic, Expr, Limit, Local, Native, NativeFn, Purity, Selector, Span,
    Unary, Value,
};

use crate::ast::{self, Form, Link, Name, Node, ROW, Source, Statement, Step};
use crate::check::{Checked, Target};
use crate::functions::{Callable, Member, Package};
use crate::settings::Settings;
use crate::{collections, inlining, operators, text};
use records::Record;

pub(crate) fn lower<'t, 'a>(
    tree: &'t Source<'a>,
    checked: &'t Checked<'t>,
    settings: &'t Settings<'t, 'a>,
    builder: &mut Builder<'a>,
) -> Lowered<Expr> {
    let mut lowering = Lowering {
        builder,
        checked,
        settings,
        closures: inlining::closures(checked),
        now: Item::Constant(settings.now),
        location: Item::Constant(settings.location),
        bindings: AHashMap::new(),
        parents: Vec::new(),
        frame: Frame(0),
        records: Vec::new(),
        pending: Vec::new(),
        open_calls: 0,
        open_closures: 0,
        work: 0,
    };
    let (before, rest) = tree.statements.split_at(tree.result);
    let (result, after) = (&rest[0].value, &rest[1..]);
    lowering.statements(before)?;
    let mut item = lowering.item(result)?;
    if checked.is_row_function {
        item = lowering.call(item, vec![(ROW, Item::Row, result.span)], result.span)?;
    }
    if !after.is_empty() {
        item = lowering.hold(item);
        lowering.statements(after)?;
    }
    let expr = lowering.expr(item, result.span)?;
    Ok(lowering.enclose(0, expr, result.span))
}

type Lowered<T> = Result<T, Diagnostic>;

/// What an expression is, as far as is known at compile time.
#[derive(Clone, Copy)]
enum Item<'t, 'a> {
    /// Code that must be used exactly once. [`Lowering::hold`] makes it a local.
    Computed(Expr, Unchecked<'a>),
    Local(Local, Unchecked<'a>),
    Constant(Value<'a>),
    Row,
    Column(&'a str),
    /// An index into [`Lowering::records`].
    Record(usize),
    Package(&'static Package),
    Builtin(Callable<'t>),
    /// A literal, and the frame that it was written in.
    Function(&'t ast::Function<'a>, Frame),
}

/// The column whose type a value has, if nothing has yet held that to the inferred type.
type Unchecked<'a> = Option<&'a str>;

impl<'t, 'a> Item<'t, 'a> {
    fn unchecked(self) -> Unchecked<'a> {
        match self {
            Item::Computed(_, column) | Item::Local(_, column) => column,
            Item::Column(name) => Some(name),
            _ => None,
        }
    }
}

impl From<Expr> for Item<'_, '_> {
    fn from(expr: Expr) -> Self {
        Item::Computed(expr, None)
    }
}

impl<'t> From<Member<'t>> for Item<'t, '_> {
    fn from(member: Member<'t>) -> Self {
        match member {
            Member::Constant(value) => Item::Constant(value),
            Member::Function(function) => Item::Builtin(function),
        }
    }
}

/// The top level, which is 0, or one inlined call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame(usize);

struct Lowering<'t, 'b, 'a> {
    builder: &'b mut Builder<'a>,
    checked: &'t Checked<'t>,
    settings: &'t Settings<'t, 'a>,
    /// The names of the functions that are not inlined.
    closures: AHashSet<Span>,
    now: Item<'t, 'a>,
    location: Item<'t, 'a>,
    /// What the name defined at each place holds, in each frame.
    bindings: AHashMap<(Frame, Span), Item<'t, 'a>>,
    /// For each frame after the first, the one that its function was written in.
    parents: Vec<Frame>,
    frame: Frame,
    records: Vec<Record<'t, 'a>>,
    pending: Vec<Local>,
    open_calls: usize,
    open_closures: usize,
    /// Inlining can take any time without writing any IR, so it is counted apart.
    work: usize,
}

impl<'t, 'a> Lowering<'t, '_, 'a> {
    fn statements(&mut self, statements: &'t [Statement<'a>]) -> Lowered<()> {
        for Statement { name, is_option, value } in statements {
            let mut item = self.item(value)?;
            if name.is_some_and(|name| self.closures.contains(&name.span)) {
                item = self.expr(item, value.span)?.into();
            }
            let item = self.hold(item);
            let Some(Name { text, span }) = *name else { continue };
            self.bindings.insert((self.frame, span), item);
            match text {
                "location" if *is_option => self.location = item,
                "now" if *is_option => {
                    let instant = self.call(item, Vec::new(), value.span)?;
                    self.now = self.hold(instant);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Evaluates an item now, so that it can be used any number of times.
    fn hold(&mut self, item: Item<'t, 'a>) -> Item<'t, 'a> {
        let Item::Computed(expr, unchecked) = item else { return item };
        let local = self.builder.bind(expr);
        self.pending.push(local);
        Item::Local(local, unchecked)
    }

    /// Closes a scope around `body`, for the locals pending from `mark` on.
    fn enclose(&mut self, mark: usize, body: Expr, span: Span) -> Expr {
        let locals = self.pending.split_off(mark);
        self.builder.scope(&locals, body, span)
    }

    /// As [`Lowering::enclose`], unless the item may still need those locals.
    fn settle(&mut self, mark: usize, item: Item<'t, 'a>, span: Span) -> Item<'t, 'a> {
        match item {
            Item::Computed(expr, unchecked) => {
                Item::Computed(self.enclose(mark, expr, span), unchecked)
            }
            _ => item,
        }
    }

    /// Does one more piece of work, which may recurse as deep as inlined calls nest.
    fn descend<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        const SPARE_STACK: usize = 256 << 10;
        self.work += 1;
        if self.work.max(self.builder.size()) > self.builder.limits()[Limit::Program] {
            return Err(Diagnostic::over_limit(span, Limit::Program, self.builder.limits()));
        }
        stacker::maybe_grow(SPARE_STACK, 8 * SPARE_STACK, || work(self))
    }

    /// Code for `node` that holds all that evaluating it takes.
    fn value(&mut self, node: &'t Node<'a>) -> Lowered<Expr> {
        Ok(self.operand(node)?.0)
    }

    fn operand(&mut self, node: &'t Node<'a>) -> Lowered<(Expr, Unchecked<'a>)> {
        let mark = self.pending.len();
        let item = self.item(node)?;
        let expr = self.expr(item, node.span)?;
        Ok((self.enclose(mark, expr, node.span), item.unchecked()))
    }

    /// Code that gives an item as a value.
    fn expr(&mut self, item: Item<'t, 'a>, span: Span) -> Lowered<Expr> {
        Ok(match item {
            Item::Computed(expr, _) => expr,
            Item::Local(local, _) => self.builder.local(local, span),
            Item::Constant(value) => self.builder.constant(value, span),
            Item::Row => self.builder.field(Selector::Whole, span),
            Item::Column("_time") => self.builder.field(Selector::Time, span),
            Item::Column("_measurement") => self.builder.field(Selector::Measurement, span),
            Item::Column(name) => self.builder.field(Selector::field(name), span),
            Item::Record(_) | Item::Package(_) => {
                self.descend(span, |this| this.whole(item, span))?
            }
            Item::Builtin(_) | Item::Function(..) => self.closure(item, span)?,
        })
    }

    fn item(&mut self, node: &'t Node<'a>) -> Lowered<Item<'t, 'a>> {
        let mark = self.pending.len();
        let item = self.descend(node.span, |this| this.form(node))?;
        Ok(self.settle(mark, item, node.span))
    }

    fn form(&mut self, node: &'t Node<'a>) -> Lowered<Item<'t, 'a>> {
        let span = node.span;
        match &node.form {
            Form::Literal(value) => Ok(Item::Constant(*value)),
            Form::Name(name) => Ok(self.name(name, span)),
            Form::Group(inner) => self.item(inner),
            Form::Function(function) => Ok(Item::Function(function, self.frame)),
            Form::Record(base, properties) => self.record(base.as_deref(), properties, span),
            Form::Interpolation(pieces) => self.gather("${…}", text::interpolate, pieces, span),
            Form::Array(items) => self.gather("array", collections::array, items, span),
            Form::Dict(entries) => {
                self.gather("dict", collections::dict, entries.as_flattened(), span)
            }
            Form::If(arms, otherwise) => self.conditional(arms, otherwise, span),
            Form::Chain(first, links) => {
                let mark = self.pending.len();
                let mut left = (self.item(first)?, first.span);
                for link in links {
                    let item = self.descend(link.span, |this| this.link(left, link))?;
                    left = (self.settle(mark, item, link.span), link.span);
                }
                Ok(left.0)
            }
        }
    }

    fn name(&self, name: &str, span: Span) -> Item<'t, 'a> {
        match self.checked.targets[&span] {
            Target::Defined(place) => {
                let parent = |frame: &Frame| Some(self.parents[frame.0.checked_sub(1)?]);
                let mut frames = std::iter::successors(Some(self.frame), parent);
                *frames
                    .find_map(|frame| self.bindings.get(&(frame, place)))
                    .expect("it is in scope")
            }
            Target::Package(package) => Item::Package(package),
            Target::Row => Item::Row,
            Target::Var => Item::Constant(self.settings.var(name).expect("the checker found it")),
            Target::Member(member) => member.into(),
            Target::Location => self.location,
        }
    }

    fn native(
        &mut self,
        name: &'static str,
        body: NativeFn,
        arguments: &[Expr],
        span: Span,
    ) -> Expr {
        self.builder.call(Native::new(name, Purity::Pure, body), arguments, span)
    }

    fn gather(
        &mut self,
        name: &'static str,
        body: NativeFn,
        nodes: &'t [Node<'a>],
        span: Span,
    ) -> Lowered<Item<'t, 'a>> {
        let values = nodes.iter().map(|node| self.value(node)).collect::<Lowered<Vec<_>>>()?;
        Ok(self.native(name, body, &values, span).into())
    }

    fn conditional(
        &mut self,
        arms: &'t [[Node<'a>; 2]],
        otherwise: &'t Node<'a>,
        span: Span,
    ) -> Lowered<Item<'t, 'a>> {
        let arm =
            |[condition, then]: &'t [Node<'a>; 2]| Ok((self.value(condition)?, self.branch(then)?));
        let arms = arms.iter().map(arm).collect::<Lowered<Vec<_>>>()?;
        let otherwise = self.branch(otherwise)?;
        let choose =
            |otherwise, (condition, then)| self.builder.branch(condition, then, otherwise, span);
        Ok(arms.into_iter().rfold(otherwise, choose).into())
    }

    fn branch(&mut self, node: &'t Node<'a>) -> Lowered<Expr> {
        let (expr, unchecked) = self.operand(node)?;
        Ok(self.check_column("if", expr, unchecked))
    }

    /// Fails a column that arrives with another type than the inferred one. Operators and most
    /// functions do so by themselves; this is for those, like `who`, that would pass it on.
    fn check_column(&mut self, who: &str, expr: Expr, column: Unchecked<'a>) -> Expr {
        let Some(&kind) = column.and_then(|name| self.checked.columns.get(name)) else {
            return expr;
        };
        self.builder.call(operators::only(kind, who), &[expr], self.builder.span(expr))
    }

    fn link(
        &mut self,
        (left, left_span): (Item<'t, 'a>, Span),
        link: &'t Link<'a>,
    ) -> Lowered<Item<'t, 'a>> {
        let span = link.span;
        Ok(match &link.step {
            Step::Plus => left,
            Step::Unary(operator) => {
                let operand = self.expr(left, left_span)?;
                let unchecked = left.unchecked().filter(|_| *operator == Unary::Negate);
                Item::Computed(self.builder.unary(*operator, operand, span), unchecked)
            }
            Step::Exists => {
                let operand = self.expr(left, left_span)?;
                self.builder.exists(operand, span).into()
            }
            Step::Binary(operator, right) => {
                let (first, (second, unchecked)) =
                    (self.expr(left, left_span)?, self.operand(right)?);
                let is_arithmetic = matches!(operator, Binary::Arithmetic(_));
                let unchecked = left.unchecked().and(unchecked).filter(|_| is_arithmetic);
                Item::Computed(self.builder.binary(*operator, first, second, span), unchecked)
            }
            Step::Power(right) => {
                let operands = [self.expr(left, left_span)?, self.value(right)?];
                self.native("^", operators::power, &operands, span).into()
            }
            Step::Index(index) => {
                let operands = [self.expr(left, left_span)?, self.value(index)?];
                self.native("[…]", collections::index, &operands, span).into()
            }
            Step::Member(label) => self.member(left, left_span, *label, span)?,
            Step::Call(named) => {
                let (callee, arguments) = (self.hold(left), self.arguments(None, named)?);
                self.call(callee, arguments, span)?
            }
            Step::Pipe(callee, named) => {
                let callee = self.item(callee)?;
                let arguments = self.arguments(Some((left, left_span)), named)?;
                self.call(callee, arguments, span)?
            }
        })
    }
}
