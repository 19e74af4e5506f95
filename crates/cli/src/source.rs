//! The text of an expression: where it comes from, which dialect it is in, and its errors.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::{fmt, io, slice};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use telexpr_core::{Diagnostic, Limit, Limits, Program, Schema, Severity, Span};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_formats::{self as formats, with_plain_line_ends};
use telexpr_library::language::Options;
use telexpr_rules::Kind;

use crate::flags::{CompileFlags, how_to_raise};
use crate::{bosun, run, terminal};

/// An expression, and what to compile it with.
#[derive(Clone, Debug, Args)]
pub(crate) struct SourceFlags {
    /// The expression, unless -f gives it
    #[arg(value_name = "EXPR", allow_hyphen_values = true, required_unless_present = "file")]
    first: Option<OsString>,

    /// Read the expression from a file
    #[arg(short, long, value_name = "FILE")]
    pub(crate) file: Option<PathBuf>,

    /// The language [default: told by the file's extension or the source's form, else tick]
    #[arg(short, long, value_parser = dialect_parser())]
    pub(crate) dialect: Option<Dialect>,

    #[command(flatten)]
    pub(crate) compiling: CompileFlags,
}

pub(crate) fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    let names = dialects::ALL.iter().map(|&dialect| dialects::name(dialect));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Dialect>())
}

impl SourceFlags {
    pub(crate) fn load(&self) -> Result<Source> {
        let options = self.compiling.options();
        let (name, text) = match (&self.file, &self.first) {
            (Some(path), _) => (path.display().to_string(), read_text(path, &options.limits)?),
            (None, word) => {
                ("<expression>".to_owned(), expression(word.clone().unwrap_or_default())?)
            }
        };
        let extension = self.file.as_deref().and_then(Path::extension).and_then(|it| it.to_str());
        let is_conf = self.file.as_deref().is_some_and(bosun::is_rule_file);
        let dialect = self
            .dialect
            .or(is_conf.then_some(Dialect::Bosun))
            .or_else(|| dialects::detect(extension, &text))
            .unwrap_or(Dialect::Tick);
        let source = Source { name, text, dialect, options };
        if let Some(warning) = source.overlong_comment() {
            source.show(&warning);
        }
        Ok(source)
    }

    /// All the input files. With `-f`, the word in the expression's place is the first of them.
    pub(crate) fn inputs(&self, rest: &[PathBuf]) -> Vec<PathBuf> {
        let first = self.first.iter().filter(|_| self.file.is_some()).map(PathBuf::from);
        first.chain(rest.iter().cloned()).collect()
    }
}

/// An expression may start with a minus, so a misspelt flag ends up here.
fn expression(word: OsString) -> Result<String> {
    let word = word.into_string().map_err(|_| anyhow!("the expression is not UTF-8"))?;
    let flag = word.split('=').next().and_then(|name| name.strip_prefix("--")).unwrap_or_default();
    if flag.len() > 1 && flag.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-') {
        bail!("unknown flag `{word}`; `--help` lists the flags");
    }
    Ok(word)
}

/// Reads a source or a rule file.
pub(crate) fn read_text(path: &Path, limits: &Limits) -> Result<String> {
    let max_length = limits[Limit::Source];
    let text = match path == "-" {
        true => formats::read_text(io::stdin(), max_length),
        false => File::open(path).and_then(|file| formats::read_text(file, max_length)),
    };
    let text = text.with_context(|| format!("cannot read {}", path.display()))?;
    // In a lone expression, a carriage return within a string means itself.
    let holds_rules = run::kind_of(path).is_some() || bosun::is_rule_file(path);
    Ok(if holds_rules && text.len() <= max_length { with_plain_line_ends(&text) } else { text })
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    pub(crate) dialect: Dialect,
    pub(crate) options: Options,
}

impl Source {
    pub(crate) fn compile(&self, schema: &mut Schema) -> Result<Program, NotCompiled> {
        let compiled = dialects::language(self.dialect).compile(&self.text, &self.options, schema);
        compiled.map_err(|error| self.refusal(error))
    }

    /// A compile error, with word of what else the text may be.
    pub(crate) fn refusal(&self, mut error: Diagnostic) -> NotCompiled {
        error.help.extend(self.other_reading());
        NotCompiled::new(slice::from_ref(&error), &self.name, &self.text)
    }

    fn other_reading(&self) -> Option<String> {
        if Path::new(&self.text).is_file() {
            return Some(
                "this names a file; give the expression first, or read it with `-f`".into(),
            );
        }
        let holds_rules = match run::kind_of(Path::new(&self.name)) {
            Some(Kind::Script) => Kind::is_script(&self.text, &self.options),
            kind => kind.is_some(),
        };
        if holds_rules {
            return Some("this is a file of rules, which `telexpr run` takes".into());
        }
        let other = dialects::alternative(self.dialect, &self.text, &self.options)?;
        Some(format!("this compiles as {other}: try `-d {other}`"))
    }

    /// Kapacitor and Flux end a comment only at a newline, so one may hide all the lines of a file
    /// that ends them in carriage returns.
    fn overlong_comment(&self) -> Option<Diagnostic> {
        let text = self.text.trim_end();
        let start = text.find("//")?;
        let end = start + text[start..].find('\r')?;
        let is_affected = matches!(self.dialect, Dialect::Tick | Dialect::Flux);
        (is_affected && !text.contains('\n')).then(|| {
            Diagnostic::warning(Span::new(start, end), "a carriage return does not end a comment")
                .help("save the file with LF or CRLF line ends")
        })
    }

    /// Compiles in order to run, and prints any warnings.
    pub(crate) fn prepare(&self, schema: &mut Schema) -> Result<Program, NotCompiled> {
        let program = self.compile(schema)?;
        let warnings = program.diagnostics().iter().filter(|it| it.severity == Severity::Warning);
        warnings.for_each(|warning| self.show(warning));
        Ok(program)
    }

    pub(crate) fn show(&self, diagnostic: &Diagnostic) {
        terminal::say_raw(&render(diagnostic, &self.name, &self.text));
    }
}

/// A diagnostic as standard error shows it.
pub(crate) fn render(diagnostic: &Diagnostic, name: &str, text: &str) -> String {
    let mut diagnostic = diagnostic.clone();
    diagnostic.help.extend(how_to_raise(&diagnostic.message));
    diagnostic.render(name, text, terminal::has_colour(&io::stderr()))
}

/// The errors of a source or rule file, ready to print.
#[derive(Debug)]
pub(crate) struct NotCompiled(pub(crate) String);

impl NotCompiled {
    pub(crate) fn new(errors: &[Diagnostic], name: &str, text: &str) -> Self {
        NotCompiled(
            errors.iter().map(|error| render(error, name, text)).collect::<Vec<_>>().join("\n"),
        )
    }
}

impl fmt::Display for NotCompiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for NotCompiled {}
