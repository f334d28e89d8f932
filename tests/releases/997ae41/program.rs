//! A user's program, written against the library of release 997ae41. Never edit it to suit a change.

use std::error::Error;
use std::fs::File;
use std::path::Path;
use std::sync::atomic::Ordering;

use facil_elastic::{Medium, bond_order, self_scattering};
use facil_model::{Amplitude, Clock, Configuration, Dynamics, Event, Kind, Lattice, Orientation, Parameters};
use facil_simulate::{Monitor, Outcome, Simulation, Until, fastest_engine};
use facil_table::{Cell, Group, STATE_COLUMNS, Table, parse_number, state_cells};
use facil_trace::{Archive, Engine, Header, Ledger, Problem, Progress, Reader, Track, Writer};

type Result<T = ()> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn model() -> Result<Parameters> {
    let mut p = Parameters::new(6, 0.5, 1.0);
    p.dynamics = "fixed".parse::<Dynamics>()?;
    p.validate()?;
    let Parameters { size, kappa, beta_j, revert, spacing, radius, u_barrier, poisson, .. } = Parameters::default();
    assert_eq!((size, kappa, beta_j, revert), (15, 0.5, 0.0, true));
    assert_eq!(p.constants().map(|(_, value)| value), [spacing, radius, u_barrier, poisson]);
    let derived = [p.coupling(), p.creation_weight(), p.time_unit(), p.arrival_time(), p.poisson_diffusivity()];
    assert!(derived.iter().all(|&value| value > 0.0) && p.amplitude("displacement".parse()?) > 0.0);
    p.size = 0;
    assert!(matches!(p.validate(), Err(facil_model::Error::OutOfRange { name: "size", .. })));
    p.size = 6;

    let lattice: Lattice = p.lattice();
    let (row, _column) = lattice.locate(lattice.centre());
    assert_eq!(lattice.sites(), lattice.rows() * lattice.columns());
    assert_eq!(lattice.position(lattice.centre()).im, row as f64 * Lattice::ROW_HEIGHT);
    let event = Event::new(3, Kind::Create, Orientation::nearest(0.0), 0.5);
    assert_eq!((event.site(), event.wait(), event.orientation().psi()), (3, 0.5, 0.0));
    let undone = match Event::from_bits(event.to_bits()).reversed().kind() {
        Kind::Create => false,
        Kind::Delete => true,
    };
    assert!(undone && event.change() == event.orientation().moment());
    Ok(p)
}

fn simulate(p: Parameters, path: &Path) -> Result {
    assert!(Simulation::new(Header::new(p, fastest_engine(&p), 1, 0..1)?, Until::Relaxed).is_ok());
    let header = Header::new(p, Engine::Dense, 1, 0..20)?;
    let monitor = Monitor::default();
    let first = Simulation::new(header.clone(), Until::Events(10))?.run(Writer::create(path, false)?, &monitor)?;
    let Outcome { finished, events, frozen, .. } = first;
    assert_eq!((finished, events, frozen), (true, 200, 0));
    assert_eq!(monitor.events.load(Ordering::Relaxed), 200);
    assert!(!monitor.stop.load(Ordering::Relaxed) && monitor.expected.load(Ordering::Relaxed) > 0);
    assert!(matches!(Writer::create(path, false), Err(facil_trace::Error { problem: Problem::Exists, .. })));
    let (writer, held) = Writer::resume(path)?;
    writer.check(&header)?;
    let _: bool = writer.is_locked();
    let simulation = Simulation::new(header.clone(), Until::Time(4.0))?.resume(held).reuse(Archive::default())?;
    std::thread::scope(|scope| scope.spawn(|| simulation.run(writer, &Monitor::default())).join().expect("no panic"))?;

    let mut writer = Writer::stream("nowhere", std::io::sink());
    writer.start(&header)?;
    writer.append(0, 0, &[], 1.0)?;
    writer.flush()?;
    Ok(writer.finish()?)
}

fn archive(path: &Path) -> Result<Archive> {
    let mut archive = Archive::default();
    archive.add(&mut Reader::open(path)?)?;
    Ok(archive)
}

/// C_b and F_s of the first replica at its end, from its events.
fn by_hand(p: Parameters, path: &Path) -> Result<[f64; 2]> {
    let mut reader = Reader::stream("run", File::open(path)?).allow_partial(true);
    let mut ledger = Ledger::default();
    let mut count = 0;
    while let Some(block) = reader.next_events(&mut ledger)? {
        count += if block.replica() == 0 { block.events().len() as u64 } else { 0 };
    }
    assert!(reader.is_whole() && reader.name() == "run" && ledger.state_points() == [p]);
    assert_eq!(ledger.runs()[0].difference(&archive(path)?.ledger().runs()[0]), None);
    let mut tracks: Vec<Track> = archive(path)?.into_tracks();
    let Progress { run, state_point, seed, index, events, reached, whole, .. } = *tracks[0].progress();
    assert_eq!((run, state_point, seed, index, events, reached, whole), (0, 0, 1, 0, count, 4.0, true));
    let mut configuration = Configuration::empty(p.lattice());
    let mut clock = Clock::new(&p);
    while let Some(events) = tracks[0].next_events()? {
        for event in events {
            clock = clock.after(event);
            assert!(configuration.apply(event) && clock.time() <= ledger.replicas()[0].reached);
            assert_eq!(configuration.get(event.site()).is_some(), event.kind() == Kind::Create);
        }
    }
    let sources: Vec<_> = configuration.excitations().map(|(site, psi)| (site, psi.moment())).collect();
    let medium = Medium::new(&p, Amplitude::Eigenstrain);
    let fields = medium.fields(&sources);
    assert!((medium.displacement_at(2, &sources).re - fields.ux[2]).abs() < 1e-9);
    assert!((medium.rotation(&sources)[2] - fields.theta[2]).abs() < 1e-9);
    Ok([bond_order(&fields.theta), self_scattering(&fields.ux, &fields.uy, std::f64::consts::TAU)])
}

fn replay(path: &Path, expected: [f64; 2]) -> Result<Table> {
    let traces = || [Reader::open(path)];
    let mut options = facil_replay::Options::default();
    let curves = facil_replay::measure(traces(), &options, &[], None)?.means();
    options.times = Some("4".parse::<facil_replay::Times>()?);
    (options.origin, options.amplitude, options.wavenumber) = (0.0, Amplitude::Eigenstrain, std::f64::consts::TAU);
    let names: Vec<String> = facil_replay::observables().take(2).map(|(name, _)| name.into()).collect();
    let facil_replay::Answer { table, warnings, .. } =
        facil_replay::measure(traces(), &options, &names, Some(0))?.per_replica()?;
    for (name, value) in ["cb", "fs"].into_iter().zip(expected) {
        assert!((table.value(0, table.require(name)?)? - value).abs() < 1e-9 && warnings.is_empty());
    }
    let frames = facil_replay::Frames::new(archive(path)?, &options, Some(0))?;
    assert!(frames.warnings().is_empty());
    frames.write_table(std::io::sink())?;
    facil_replay::Frames::new(archive(path)?, &options, Some(0))?.write_gsd(&path.with_extension("gsd"))?;
    assert_eq!(facil_replay::probe_msd(traces(), &options)?.table.len(), 1);
    assert_eq!(facil_replay::probe_path(archive(path)?, &options)?.table.len(), 1);
    assert!(!facil_replay::waiting_times(traces(), &facil_replay::Options::default())?.table.is_empty());
    Ok(curves.table)
}

fn tables(p: Parameters) -> Result {
    let mut table = Table::new(["t"]);
    table.push([Cell::from(parse_number("1/2"))]);
    table.push_named(state_cells(&p));
    let note = table.add_column("note");
    table.set(0, note, "text".into());
    let is_text = match table.cell(0, note) {
        Cell::Text(_) => true,
        other => other.as_number().is_some(),
    };
    assert!(is_text && table.number(0, 0)? == Some(0.5) && table.parameters(1)? == p);
    let groups: Vec<Group> = table.split(0..2, &STATE_COLUMNS[..1]);
    assert_eq!((groups.len(), table.groups(&[])?.len(), groups[0].rows.len(), groups[0].key.len()), (2, 2, 1, 1));
    assert_eq!(table.error_at(0, "why").cause, table.error("why").cause);
    let mut text = Vec::new();
    let mut writer = facil_table::Writer::new(&mut text, ["lag", "cb"])?;
    writer.row([Cell::from(1_u64), 0.5.into()])?;
    writer.finish()?;
    let mut reader = facil_table::Reader::default();
    reader.rename("t", "lag");
    reader.add("mine", text.as_slice())?;
    let (read, _warnings) = reader.finish()?;
    assert_eq!((read.columns().len(), read.column("t")), (2, Some(0)));
    Ok(read.write(std::io::sink())?)
}

fn analyse(p: Parameters, mut curves: Table) -> Result {
    let mut options = facil_fit::Options::default();
    (options.threshold, options.window, options.by) = (0.5, (0.1, 0.9), Vec::new());
    let fit: facil_fit::Fit = facil_fit::relaxation(&curves, &options)?;
    assert!((0.1..1.0).contains(&fit.table.value(0, fit.table.require("tau_b")?)?));
    for other in [facil_fit::diffusion, facil_fit::loss_spectrum] {
        assert!(!other(&curves, &options)?.table.is_empty());
    }
    assert!(facil_fit::correlation_length(&curves, &options).is_err());
    assert!(facil_fit::calibrate(&curves).map(|found| (found.parameters, found.curve, found.warnings)).is_err());

    let material = facil_phonon::Material::default();
    assert!(material.diameter * material.shear_modulus * material.density > 0.0);
    let facil_phonon::Parts { cb, fs, msd, .. } = facil_phonon::Solid::new(material, &p, 1.0).at(1.0);
    assert!(cb < 1.0 && fs < 1.0 && msd > 0.0);
    let _: Vec<String> = facil_phonon::add_phonons(&mut curves, facil_phonon::Units::new(1.71, 0.1), material)?;

    let mut options = facil_plot::Options::default();
    (options.x, options.y, options.title) = (Some("t".into()), vec!["cb_phonon".into()], Some("Mine".into()));
    (options.x_axis.log, options.y_axis.range, options.together) = (Some(true), Some((0.0, 1.0)), true);
    let picture: facil_plot::Picture = facil_plot::draw(&curves, &options, facil_plot::Format::Svg)?;
    assert!(picture.bytes.starts_with(b"<svg") && picture.warnings.is_empty());
    Ok(())
}

/// Works in an empty `folder`.
pub fn run(folder: &Path) -> Result {
    let path = folder.join("run.trace");
    let p = model()?;
    simulate(p, &path)?;
    tables(p)?;
    analyse(p, replay(&path, by_hand(p, &path)?)?)
}
