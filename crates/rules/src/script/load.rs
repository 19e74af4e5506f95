//! Takes the nodes of a script, and gives the stages that lead to an alert.
//!
//! Nodes that only group, or only send points somewhere, become no stage.

use ahash::AHashSet;
use telexpr_core::{Diagnostic, Program, Schema, Selector, Severity, Slot, Span};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_tick::script::{self as tick, Argument, Call, Given, Node, Unset};

use super::calls::{Arguments, Operand, unknown_property};
use super::point::{Grouping, Places, Tag};
use super::template::Template;
use super::{Action, Alert, Defaults, Eval, Raised, Script, Stage};
use crate::engine::{Expression, Layouts, Loader};
use crate::key::{MEASUREMENT, SERIES};
use crate::table::Layout;
use crate::{KeyFields, Rules};

const NODES: [&str; 7] = ["stream", "from", "where", "groupBy", "eval", "default", "alert"];
const OUTPUTS: [&str; 5] = ["httpOut", "httpPost", "influxDBOut", "kapacitorLoopback", "log"];
const FROM_PROPERTIES: &[&str] = &[
    "measurement",
    "where",
    "groupBy",
    "groupByMeasurement",
    "database",
    "retentionPolicy",
    "truncate",
    "round",
];

pub(crate) fn load(mut loader: Loader<'_>) -> Result<Rules, Vec<Diagnostic>> {
    let nodes = nodes(&mut loader, Unset::Refuse)?;
    build(loader, nodes).map_err(|error| vec![error])
}

/// What stops a script from running here is no error in the script.
pub(crate) fn check(mut loader: Loader<'_>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let nodes = nodes(&mut loader, Unset::Assume)?;
    let is_foreign = nodes.iter().any(|node| !is_known(&node.call.name));
    let mut of_lambdas = loader.diagnostics.clone();
    Ok(match build(loader, nodes) {
        Ok(rules) => rules.diagnostics().to_vec(),
        Err(refusal) => {
            let severity = if is_foreign { Severity::Note } else { Severity::Warning };
            let help = "the lambdas are sound, but `telexpr run` would refuse this script";
            of_lambdas.push(Diagnostic { severity, ..refusal }.help(help));
            of_lambdas
        }
    })
}

fn is_known(node: &str) -> bool {
    NODES.contains(&node) || OUTPUTS.contains(&node)
}

fn nodes(loader: &mut Loader<'_>, unset: Unset) -> Result<Vec<Node>, Vec<Diagnostic>> {
    let script = tick::compile(loader.file.text, loader.file.options, unset, &mut loader.schema)?;
    loader.diagnostics = script.diagnostics;
    Ok(script.nodes)
}

fn build(loader: Loader<'_>, nodes: Vec<Node>) -> Result<Rules, Diagnostic> {
    if let Some(Node { call, .. }) = nodes.iter().find(|node| !is_known(&node.call.name)) {
        return Err(Diagnostic::error(
            call.span,
            format!("the node `{}` is not supported", call.name),
        )
        .suggest(&call.name, NODES.into_iter().chain(OUTPUTS))
        .help(format!("the nodes that run are `{}`", NODES.join("`, `"))));
    }
    let mut builder = Builder {
        owner: loader.file.stem.into(),
        loader,
        layouts: Layouts::new(),
        stages: Vec::new(),
        flow: Flow::default(),
        is_quiet: false,
        tags: AHashSet::new(),
        made: AHashSet::new(),
        skipped: Vec::new(),
    };
    let mut flows: Vec<Flow> = Vec::new();
    for node in nodes {
        builder.flow = node.parent.map(|parent| flows[parent].clone()).unwrap_or_default();
        builder.node(node)?;
        flows.push(builder.flow.clone());
    }
    Ok(builder.finish())
}

/// The points that come out of a node.
#[derive(Clone, Debug, Default)]
struct Flow {
    stage: Option<usize>,
    grouping: Grouping,
}

pub(super) struct Builder<'f> {
    loader: Loader<'f>,
    layouts: Layouts<Raised>,
    stages: Vec<Stage>,
    /// These three are of the node at hand. Checkpoints know its state by the owner's name.
    flow: Flow,
    owner: String,
    is_quiet: bool,
    /// The names that are certainly tags.
    tags: AHashSet<String>,
    /// The slots that the script fills itself, which no message need have.
    made: AHashSet<Slot>,
    /// The handlers and output nodes.
    skipped: Vec<String>,
}

impl Builder<'_> {
    fn node(&mut self, mut node: Node) -> Result<(), Diagnostic> {
        self.is_quiet = node.properties.extract_if(.., |it| it.name == "quiet").count() > 0;
        self.owner = self.loader.file.stem.into();
        let action = match &*node.call.name {
            "stream" => {
                return without_properties(&node).and_then(|()| self.ungroup(node.call.span));
            }
            "from" => return self.from(node),
            "groupBy" => return self.group_by(&node),
            "where" => return self.filter(node),
            "eval" => Action::Eval(Eval::new(node, self)?),
            "default" => Action::Default(Defaults::new(&node, self)?),
            "alert" => {
                self.owner = self.loader.nameless();
                let rule = self.loader.add_rule(&self.owner, node.call.span)?;
                Action::Alert(Alert::new(node, rule, self)?.into())
            }
            output => {
                self.skip(output);
                return Ok(());
            }
        };
        self.push(action);
        Ok(())
    }

    fn push(&mut self, action: Action) {
        let rule = match action {
            Action::Alert(_) => self.loader.names.len() - 1,
            _ => UNUSED,
        };
        let parent = self.flow.stage.replace(self.stages.len());
        let grouping = self.flow.grouping.clone();
        self.stages.push(Stage { parent, action, grouping, is_quiet: self.is_quiet, rule });
    }

    fn push_where(&mut self, call: &mut Call) -> Result<(), Diagnostic> {
        let condition = self.expression(call.lambda()?, "where");
        self.push(Action::Where(condition.into()));
        Ok(())
    }

    fn filter(&mut self, mut node: Node) -> Result<(), Diagnostic> {
        without_properties(&node)?;
        self.push_where(&mut node.call)
    }

    /// Filters before it groups, so a `where` here has one state for all points.
    fn from(&mut self, mut node: Node) -> Result<(), Diagnostic> {
        let span = node.call.span;
        node.call.exactly::<0>()?;
        if let Some(other) = node.properties.iter().find(|it| !FROM_PROPERTIES.contains(&&*it.name))
        {
            return Err(unknown_property("from", other, FROM_PROPERTIES));
        }
        self.ungroup(span)?;
        let measurement = last(&node, "measurement").map(|it| it.only()?.text()).transpose()?;
        if let Some(name) = measurement.filter(|name| !name.is_empty()) {
            let slot = self.schema().add(Selector::Measurement);
            self.push(Action::Measurement(slot, name));
        }
        let mut conditions = node.properties.iter_mut().filter(|it| it.name == "where");
        conditions.try_for_each(|condition| self.push_where(condition))?;
        for (name, rounds) in [("truncate", false), ("round", true)] {
            if let Some(step @ 1..) =
                last(&node, name).map(|it| it.only()?.duration()).transpose()?
            {
                self.push(Action::Align { step, lift: if rounds { step / 2 } else { 0 } });
            }
        }
        let by_measurement = last(&node, "groupByMeasurement").is_some();
        match last(&node, "groupBy").map(dimensions).transpose()? {
            None if !by_measurement => Ok(()),
            tags => self.group(tags.unwrap_or_default(), Vec::new(), by_measurement, span),
        }
    }

    fn group_by(&mut self, node: &Node) -> Result<(), Diagnostic> {
        let (mut excluded, mut by_measurement) = (Vec::new(), self.flow.grouping.by_measurement);
        for property in &node.properties {
            match &*property.name {
                "exclude" => excluded.extend(property.texts()?),
                "byMeasurement" => by_measurement = true,
                _ => {
                    return Err(unknown_property(
                        "groupBy",
                        property,
                        &["exclude", "byMeasurement"],
                    ));
                }
            }
        }
        self.group(dimensions(&node.call)?, excluded, by_measurement, node.call.span)
    }

    /// Until a script groups points, `--key` does.
    fn ungroup(&mut self, span: Span) -> Result<(), Diagnostic> {
        let key = self.loader.file.key.unwrap_or_default();
        self.group(key.to_vec(), Vec::new(), key.iter().any(|name| name == SERIES), span)
    }

    fn group(
        &mut self,
        mut tags: Vec<String>,
        mut excluded: Vec<String>,
        by_measurement: bool,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.loader.charge(tags.len(), span)?;
        excluded.sort_unstable();
        let is_all = tags.iter().any(|tag| tag == SERIES);
        tags.retain(
            |tag| if is_all { tag == SERIES } else { excluded.binary_search(tag).is_err() },
        );
        tags.sort_unstable();
        self.tags.extend(tags.iter().cloned());
        let names = by_measurement.then(|| MEASUREMENT.to_owned()).into_iter().chain(tags);
        let key = KeyFields::new(names, self.schema());
        self.loader.expected.extend(key.slots());
        let all_but = is_all.then(|| excluded.into());
        self.flow.grouping = Grouping { table: self.layouts.table(key), by_measurement, all_but };
        Ok(())
    }

    pub(super) fn schema(&mut self) -> &mut Schema {
        &mut self.loader.schema
    }

    pub(super) fn layout(&mut self) -> &mut Layout<Raised> {
        self.layouts.of(self.flow.grouping.table)
    }

    pub(super) fn owner(&self) -> &str {
        &self.owner
    }

    pub(super) fn expression(&mut self, lambda: Program, part: &str) -> Expression {
        self.loader.expect(&lambda);
        let conventions = dialects::language(Dialect::Tick).conventions();
        let layout = self.layouts.of(self.flow.grouping.table);
        Expression::new(lambda, conventions, (&self.owner, part), layout)
    }

    pub(super) fn template(&mut self, argument: &Argument) -> Result<Template, Diagnostic> {
        let (template, unknown) = Template::parse(&argument.text()?, self.schema());
        if let Some(action) = unknown {
            let message = format!("`{action}` is not supported in a template, and stays as it is");
            self.loader.warn(Diagnostic::warning(argument.span, message));
        }
        Ok(template)
    }

    /// The slot of a field that the script makes.
    pub(super) fn made_field(&mut self, name: &str) -> Slot {
        let slot = self.schema().add(Selector::field(name));
        self.made.insert(slot);
        slot
    }

    pub(super) fn made_tag(&mut self, name: &str) -> Tag {
        let tag = Tag::new(name, self.schema());
        self.made.extend([tag.field, tag.written]);
        self.tags.insert(name.into());
        tag
    }

    /// Notes a handler or an output node.
    pub(super) fn skip(&mut self, name: &str) {
        if !self.skipped.iter().any(|other| other == name) {
            self.skipped.push(name.into());
        }
    }

    fn finish(self) -> Rules {
        let Builder { mut loader, layouts, stages, tags, made, skipped, .. } = self;
        let stages = prune(stages);
        if stages.is_empty() {
            loader.remarks.push("the script has no `alert`, so it prints nothing".into());
        }
        if !skipped.is_empty() {
            loader
                .remarks
                .push(format!("handlers and outputs are never run: {}", skipped.join(", ")));
        }
        for stage in &stages {
            if let Action::Measurement(slot, _) = stage.action {
                loader.expected.push(slot);
            }
        }
        loader.expected.retain(|slot| !made.contains(slot));
        let places = Places::new(&mut loader.schema, &tags);
        loader.finish(Script { stages, places }, layouts, Dialect::Tick)
    }
}

/// The rule of a stage that feeds no alert.
const UNUSED: usize = usize::MAX;

/// Gives each stage the first rule that it feeds, and drops those that feed none.
fn prune(mut stages: Vec<Stage>) -> Vec<Stage> {
    for index in (0..stages.len()).rev() {
        let Stage { parent: Some(parent), rule: rule @ ..UNUSED, .. } = stages[index] else {
            continue;
        };
        match &mut stages[parent] {
            Stage { action: Action::Alert(alert), .. } => alert.want_points(),
            other => other.rule = other.rule.min(rule),
        }
    }
    let (mut kept, mut positions) = (Vec::new(), Vec::new());
    for stage in stages {
        positions.push(kept.len());
        if stage.rule != UNUSED {
            kept.push(Stage { parent: stage.parent.map(|parent| positions[parent]), ..stage });
        }
    }
    kept
}

/// Of a property that is set twice, the last counts.
fn last<'n>(node: &'n Node, name: &str) -> Option<&'n Call> {
    node.properties.iter().rfind(|property| property.name == name)
}

fn without_properties(node: &Node) -> Result<(), Diagnostic> {
    node.properties.first().map_or(Ok(()), |property| {
        let error = unknown_property(&node.call.name, property, &[]);
        Err(if is_known(&property.name) {
            error.hint("a node follows `|`, not `.`")
        } else {
            error
        })
    })
}

fn dimensions(call: &Call) -> Result<Vec<String>, Diagnostic> {
    let dimension = |argument: &Argument| match argument.value {
        Given::Star => Ok(SERIES.to_owned()),
        _ => argument.text(),
    };
    call.arguments.iter().map(dimension).collect()
}
