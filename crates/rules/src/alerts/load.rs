//! Takes a TOML file and gives its alerts.

use telexpr_core::{Diagnostic, Selector, Span};
use telexpr_dialects::{self as dialects, Dialect};
use telexpr_library::duration;
use telexpr_library::language::Options;
use telexpr_library::zone::Zone;

use super::{Alert, Alerts, Band, Calm, Condition, Hold, vars};
use crate::document::{self, Node, Section};
use crate::engine::{Expression, Fields, Layouts, Loader};
use crate::levels::Standing;
use crate::{KeyFields, Level, Rules};

const FILE_KEYS: &[&str] = &["dialect", "key", "tz", "vars", "alert"];
const ALERT_KEYS: &[&str] =
    &["name", "measurement", "where", "info", "warn", "crit", "for", "dialect", "key", "tz"];

/// Whether a dialect works on one message at a time.
pub(crate) fn can_use(dialect: Dialect) -> bool {
    [Dialect::Tick, Dialect::Flespi, Dialect::Flux].contains(&dialect)
}

pub(crate) fn load(loader: Loader<'_>) -> Result<Rules, Diagnostic> {
    let file = loader.file;
    let root = document::parse_toml(file.text)?;
    let top = root.section("a rule file")?.only(FILE_KEYS)?;
    let written = Settings::of(top)?;
    let defaults = Settings {
        dialect: file.dialect.or(written.dialect),
        key: file.key.map(<[_]>::to_vec).or(written.key),
        zone: file.options.zone.or(written.zone),
    };
    let mut options = file.options.clone();
    options.vars.splice(..0, top.get("vars").map(vars::read).transpose()?.unwrap_or_default());

    let mut reader =
        Reader { loader, options, layouts: Layouts::new(), bands: vec![], latest: None };
    for node in top.get("alert").map(Node::items).unwrap_or_default() {
        reader.alert(node.section("an alert")?.only(ALERT_KEYS)?, &defaults)?;
    }
    let Reader { loader, layouts, mut bands, .. } = reader;
    if bands.is_empty() {
        return Err(Diagnostic::error(Span::default(), "the file has no `[[alert]]`"));
    }
    bands.iter_mut().for_each(|band| band.hides_nulls &= loader.keeps_nulls);
    Ok(loader.finish(Alerts { bands }, layouts, defaults.dialect.unwrap_or(Dialect::Tick)))
}

/// What may be set for the whole file, or for one alert.
struct Settings {
    dialect: Option<Dialect>,
    key: Option<Vec<String>>,
    zone: Option<Zone>,
}

impl Settings {
    fn of(section: Section<'_>) -> Result<Self, Diagnostic> {
        let names =
            |node: &Node| node.items().iter().map(|it| it.text().map(String::from)).collect();
        Ok(Settings {
            dialect: section.get("dialect").map(Node::parse).transpose()?,
            key: section.get("key").map(names).transpose()?,
            zone: section.get("tz").map(Node::parse).transpose()?,
        })
    }
}

/// All that decides which messages an alert sees, and under which keys.
#[derive(PartialEq)]
struct View<'n> {
    table: usize,
    is_keyed: bool,
    dialect: Dialect,
    zone: Option<Zone>,
    measurement: Option<&'n str>,
    filter: Option<&'n str>,
}

struct Reader<'f, 'n> {
    loader: Loader<'f>,
    options: Options,
    layouts: Layouts<Standing>,
    bands: Vec<Band>,
    /// The view of the last band, if another alert may join it.
    latest: Option<View<'n>>,
}

impl<'n> Reader<'_, 'n> {
    fn alert(&mut self, section: Section<'n>, defaults: &Settings) -> Result<(), Diagnostic> {
        let name = section.require("name")?;
        let (rule, name) = (self.loader.add_rule(name.text()?, name.span)?, name.text()?);
        let view = self.view(section, defaults)?;
        self.options.zone = view.zone;
        let record = self.layouts.of(view.table).add_record(Standing::NEW, Standing::columns(name));
        let filter = section.get("where").map(|it| self.expression(it, &view, (name, "where")));
        let filter = filter.transpose()?;
        let conditions = self.conditions(section, &view, name)?;
        let fields = Fields::of(conditions.iter().map(|condition| &condition.expression));

        if self.latest.as_ref() != Some(&view) {
            let keeps_nulls = dialects::language(view.dialect).conventions().keeps_nulls;
            self.loader.keeps_nulls |= keeps_nulls;
            let measurement = view.measurement.map(|name| {
                let slot = self.loader.schema.add(Selector::Measurement);
                self.loader.expected.push(slot);
                (slot, name.into())
            });
            let is_shareable = filter.as_ref().is_none_or(|filter| filter.state.is_none());
            self.bands.push(Band {
                table: view.table,
                measurement,
                filter,
                hides_nulls: !keeps_nulls,
                first_rule: rule,
                first_record: record,
                alerts: Vec::new(),
            });
            self.latest = is_shareable.then_some(view);
        }
        let band = self.bands.last_mut().expect("this alert or an earlier one began a band");
        band.alerts.push(Alert { calm: Calm::new(&conditions), conditions, fields });
        Ok(())
    }

    fn view(&mut self, section: Section<'n>, defaults: &Settings) -> Result<View<'n>, Diagnostic> {
        let own = Settings::of(section)?;
        let dialect = own.dialect.or(defaults.dialect).unwrap_or(Dialect::Tick);
        if !can_use(dialect) {
            let message = format!("an alert cannot be in {dialect}, which reads no messages");
            return Err(Diagnostic::error(section.span, message).help("use a `.conf` file"));
        }
        let names = own.key.as_ref().or(defaults.key.as_ref());
        let key = KeyFields::new(names.into_iter().flatten(), &mut self.loader.schema);
        self.loader.charge(key.slots().len(), section.span)?;
        self.loader.expected.extend(key.slots());
        Ok(View {
            is_keyed: !key.slots().is_empty(),
            table: self.layouts.table(key),
            dialect,
            zone: own.zone.or(defaults.zone),
            measurement: section.get("measurement").map(Node::text).transpose()?,
            filter: section.get("where").map(Node::text).transpose()?,
        })
    }

    fn conditions(
        &mut self,
        section: Section<'n>,
        view: &View<'n>,
        rule: &str,
    ) -> Result<Box<[Condition]>, Diagnostic> {
        let hold = section.get("for").map(hold_time).transpose()?;
        let mut conditions = Vec::new();
        for level in [Level::Info, Level::Warn, Level::Crit] {
            let Some(node) = section.get(level.name()) else { continue };
            let (place, table) = ((rule, level.name()), view.table);
            let expression = self.expression(node, view, place)?;
            let hold =
                hold.map(|it| Hold::new(it, &expression.program, place, self.layouts.of(table)));
            conditions.push(Condition { level, hold: hold.transpose()?.map(Box::new), expression });
        }
        if conditions.is_empty() {
            return Err(Diagnostic::error(section.span, "an alert needs `info`, `warn` or `crit`"));
        }
        if hold.is_some() {
            self.loader.expected.push(self.loader.schema.add(Selector::Time));
        }
        Ok(conditions.into())
    }

    fn expression(
        &mut self,
        node: &Node,
        view: &View<'n>,
        place: (&str, &str),
    ) -> Result<Expression, Diagnostic> {
        let program = self.loader.compile(node, view.dialect, &self.options)?;
        self.loader.mixes_devices |=
            view.dialect == Dialect::Flespi && !view.is_keyed && !program.sites().is_empty();
        let conventions = dialects::language(view.dialect).conventions();
        Ok(Expression::new(program, conventions, place, self.layouts.of(view.table)))
    }
}

fn hold_time(node: &Node) -> Result<i64, Diagnostic> {
    let text = node.text().map_err(|_| node.expected("a duration such as \"10m\""))?;
    match duration::parse(text) {
        Ok(nanos @ 0..) => Ok(nanos),
        Ok(_) => Err(Diagnostic::error(node.span, "`for` cannot be negative")),
        Err(why) => Err(Diagnostic::error(node.span, why.to_string())),
    }
}
