//! How a dialect writes IR: operands first, then the node that uses them.

use ahash::AHashSet;

use super::fold::Folder;
use super::identity;
use super::ir::{Definition, Entry, Expr, Function, Ir, Local, Node, Stateful};
use crate::program::Rules;
use crate::{
    Arena, Binary, Cell, Diagnostic, Fault, Limit, Limits, Native, Schema, Selector, Slot, Span,
    Unary, Value,
};

/// Builds the IR of one program. Each method takes the span that errors will point at.
#[derive(Debug)]
pub struct Builder<'a> {
    ir: Ir<'a>,
    folder: Folder<'a>,
    arena: &'a Arena,
    limits: &'a Limits,
    schema: &'a mut Schema,
    /// The function literals now being built, outermost first.
    open: Vec<OpenFunction>,
    /// For each local, how many functions were open when it was made.
    levels: Vec<usize>,
    /// Captures count toward the program's size, since nested functions multiply them.
    captures: usize,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Default)]
struct OpenFunction {
    captures: Vec<Local>,
    captured: AHashSet<Local>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        rules: &'a Rules,
        arena: &'a Arena,
        folding: &'a Arena,
        schema: &'a mut Schema,
    ) -> Self {
        Builder {
            ir: Ir::default(),
            folder: Folder::new(rules, folding),
            arena,
            limits: &rules.limits,
            schema,
            open: Vec::new(),
            levels: Vec::new(),
            captures: 0,
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn finish(self) -> (Ir<'a>, Vec<Diagnostic>) {
        (self.ir, self.diagnostics)
    }

    fn push(&mut self, node: Node<'a>, span: Span) -> Expr {
        let folded = self.folder.fold(&self.ir, &node);
        self.ir.entries.push(Entry { node, span, folded });
        Expr(self.ir.entries.len() as u32 - 1)
    }

    /// Where literals live until the program is built.
    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    pub fn limits(&self) -> &'a Limits {
        self.limits
    }

    pub fn span(&self, expr: Expr) -> Span {
        self.ir.entry(expr).span
    }

    /// The value of `expr` if it is constant, whether or not folding is on.
    pub fn known(&self, expr: Expr) -> Option<Value<'a>> {
        self.ir.known(expr)
    }

    /// The first fault that folding met, to explain why something is not [known](Builder::known).
    pub fn folding_fault(&self) -> Option<&Fault> {
        self.folder.first_fault.get()
    }

    /// How many parts the program has so far.
    pub fn size(&self) -> usize {
        self.ir.entries.len() + self.captures
    }

    /// Its size with its literals, such as compiled regexes, counted as parts too. A file of many
    /// programs adds these up, so that its memory is bounded as that of one program is.
    pub fn weight(&self) -> usize {
        const BYTES_PER_PART: usize = 32;
        self.size() + self.arena.bytes() / BYTES_PER_PART
    }

    /// Refuses a program that has grown too large. Whatever expands names or calls must ask.
    pub fn within_limit(&self, span: Span) -> Result<(), Diagnostic> {
        if self.size() > self.limits[Limit::Program] {
            return Err(Diagnostic::over_limit(span, Limit::Program, self.limits));
        }
        Ok(())
    }

    /// Keeps a warning or a note for [`Program::diagnostics`](crate::Program::diagnostics).
    pub fn report(&mut self, diagnostic: Diagnostic) {
        // Nobody reads more, and printing each costs a pass over the source.
        const MOST: usize = 100;
        if self.diagnostics.len() < MOST && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn constant(&mut self, value: impl Into<Value<'a>>, span: Span) -> Expr {
        self.push(Node::Const(value.into()), span)
    }

    /// A constant copied from a value that does not live long enough.
    pub fn copy(&mut self, value: Value<'_>, span: Span) -> Result<Expr, Diagnostic> {
        match self.arena.copy(value) {
            Ok(value) => Ok(self.constant(value, span)),
            Err(fault) => Err(Diagnostic::error(span, fault.to_string())),
        }
    }

    fn slot(&mut self, selector: Selector) -> Slot {
        let digest = identity::of_selector(&selector);
        let slot = self.schema.add(selector);
        self.ir.slot_digests.insert(slot, digest);
        slot
    }

    /// A part of the message. If it is missing, [`Semantics::admit`](crate::Semantics::admit) decides.
    pub fn field(&mut self, selector: Selector, span: Span) -> Expr {
        let slot = self.slot(selector);
        self.push(Node::Field(slot), span)
    }

    pub fn field_or_null(&mut self, selector: Selector, span: Span) -> Expr {
        let slot = self.slot(selector);
        self.push(Node::FieldOrNull(slot), span)
    }

    /// Whether the message has a part, even one that is null.
    pub fn has(&mut self, selector: Selector, span: Span) -> Expr {
        let slot = self.slot(selector);
        self.push(Node::Has(slot), span)
    }

    /// Whether a value is other than null.
    pub fn exists(&mut self, operand: Expr, span: Span) -> Expr {
        self.push(Node::Exists(operand), span)
    }

    pub fn unary(&mut self, operator: Unary, operand: Expr, span: Span) -> Expr {
        self.push(Node::Unary(operator, operand), span)
    }

    /// Evaluates left to right. `and` and `or` short-circuit.
    pub fn binary(&mut self, operator: Binary, left: Expr, right: Expr, span: Span) -> Expr {
        self.push(Node::Binary(operator, [left, right]), span)
    }

    /// Evaluates only the branch that it takes.
    pub fn branch(&mut self, condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
        self.push(Node::If([condition, then, otherwise]), span)
    }

    pub fn call(&mut self, native: Native, arguments: &[Expr], span: Span) -> Expr {
        self.push(Node::Call(Box::new(native), arguments.into()), span)
    }

    /// A call with a [`Cell`] of its own, of which each key gets a clone.
    ///
    /// `settings` spells out whatever went into `fresh`, such as a window, for the site's identity.
    /// The call must not stand inside a [function](Builder::function).
    pub fn stateful(
        &mut self,
        function: &'static str,
        settings: impl Into<String>,
        fresh: impl Cell + 'static,
        arguments: &[Expr],
        span: Span,
    ) -> Expr {
        let call = Stateful { function, settings: settings.into(), fresh: Box::new(fresh) };
        self.push(Node::Stateful(Box::new(call), arguments.into()), span)
    }

    fn define(&mut self, definition: Definition) -> Local {
        self.ir.locals.push(definition);
        self.levels.push(self.open.len());
        Local(self.ir.locals.len() as u32 - 1)
    }

    /// Names a value. The local must then be listed in one [scope](Builder::scope).
    pub fn bind(&mut self, value: Expr) -> Local {
        self.define(Definition::Value(value))
    }

    /// Evaluates each of `locals` in order, read or not, and then `body`.
    pub fn scope(&mut self, locals: &[Local], body: Expr, span: Span) -> Expr {
        if locals.is_empty() { body } else { self.push(Node::Scope(locals.into(), body), span) }
    }

    /// Reads a local. Functions between here and its definition capture it.
    pub fn local(&mut self, local: Local, span: Span) -> Expr {
        for function in self.open.iter_mut().skip(self.levels[local.0 as usize]).rev() {
            if !function.captured.insert(local) {
                break;
            }
            function.captures.push(local);
            self.captures += 1;
        }
        self.push(Node::Local(local), span)
    }

    /// Starts a function literal and gives its parameters. [`Builder::function`] ends it.
    pub fn parameters(&mut self, count: u32) -> Vec<Local> {
        self.open.push(OpenFunction::default());
        (0..count).map(|index| self.define(Definition::Parameter(index))).collect()
    }

    /// Ends the function literal that [`Builder::parameters`] last started.
    pub fn function(&mut self, parameters: Vec<Local>, body: Expr, span: Span) -> Expr {
        let captures = self.open.pop().expect("a function was started").captures;
        self.push(Node::Function(Box::new(Function { parameters, captures, body })), span)
    }

    /// Calls a function value. Arguments that are left out are null.
    pub fn apply(&mut self, function: Expr, arguments: &[Expr], span: Span) -> Expr {
        self.push(Node::Apply([&[function], arguments].concat().into()), span)
    }
}
