//! Joining one replica's events into avalanches as they come.
//!
//! A new event need only be linked to the *last* event on each site in reach. If an earlier event there is within the gap of the
//! new one, it is within the gap of that last event too, and so in its avalanche already. Each site therefore keeps just the
//! time of its last event, and the avalanche that it belongs to.
//!
//! An avalanche is *open* until it is seen to have had no event for longer than the gap. It is then reduced to its row.

use std::sync::Arc;

use super::neighbourhood::Neighbourhood;

/// Ended avalanches are looked for once at least so many are open.
const FEWEST_OPEN: usize = 16;
/// A list of so few sites is not worth searching for repeats.
const SHORT_LIST: usize = 16;

/// An avalanche that has ended.
#[derive(Clone, Copy)]
pub(super) struct Avalanche {
    /// The times of its first and its last event.
    pub start: f64,
    pub end: f64,
    pub events: u64,
    /// The site of its first event.
    pub site: u32,
    /// The number of its different sites.
    pub sites: u32,
    /// Their rms distance from the first, in spacings.
    pub extent: f64,
}

/// An open avalanche. One with no events is a free slot.
#[derive(Default)]
struct Open {
    start: f64,
    end: f64,
    events: u64,
    /// How many events the finder had had before its first. Equal times would not tell which of two avalanches began first.
    rank: u64,
    site: u32,
    /// A site can be in here more than once: it may have belonged to another avalanche in between.
    sites: Vec<u32>,
    /// The length of `sites` when its repeats were last removed.
    tidy_length: usize,
}

impl Open {
    fn remove_repeats(&mut self) {
        self.sites.sort_unstable();
        self.sites.dedup();
        self.tidy_length = self.sites.len();
    }
}

/// The avalanches of one replica, for one gap and one reach.
pub(super) struct Finder {
    gap: f64,
    neighbourhood: Arc<Neighbourhood>,
    /// For each site, the time of its last event.
    last_event: Vec<f64>,
    /// For each site, the slot of that event's avalanche. It is out of date once the event is older than the gap.
    owner: Vec<u32>,
    slots: Vec<Open>,
    free_slots: Vec<u32>,
    /// The number of open avalanches at which the ended ones are next closed.
    next_closing: usize,
    events: u64,
    ended: Vec<Avalanche>,
}

impl Finder {
    /// Its memory for each site, with room for the site to be in an open avalanche.
    pub const BYTES_A_SITE: usize = size_of::<f64>() + 3 * size_of::<u32>();

    pub fn new(gap: f64, neighbourhood: Arc<Neighbourhood>) -> Self {
        let sites = neighbourhood.lattice.sites();
        Self {
            gap,
            neighbourhood,
            last_event: vec![f64::NEG_INFINITY; sites],
            owner: vec![0; sites],
            slots: Vec::new(),
            free_slots: Vec::new(),
            next_closing: FEWEST_OPEN,
            events: 0,
            ended: Vec::new(),
        }
    }

    /// The memory of its avalanches.
    pub fn bytes_of_avalanches(&self) -> usize {
        self.ended.capacity() * size_of::<Avalanche>() + self.slots.capacity() * size_of::<Open>()
    }

    /// Takes the next event, which is on this `site` at this `time`.
    #[inline]
    pub fn add(&mut self, site: usize, time: f64) {
        // If the site's own last event is within the gap, every recent event in reach is within the gap of that one, and so
        // in its avalanche already. A site that flickers thus costs no search.
        if time - self.last_event[site] > self.gap {
            self.join(site, time);
        }
        let avalanche = &mut self.slots[self.owner[site] as usize];
        avalanche.end = time;
        avalanche.events += 1;
        self.last_event[site] = time;
        self.events += 1;
    }

    /// Puts a `site` that has been quiet into the avalanche of the recent events around it, or into a new one.
    fn join(&mut self, site: usize, time: f64) {
        let mut joined: Option<u32> = None;
        let Self { neighbourhood, last_event, owner, slots, free_slots, gap, .. } = self;
        neighbourhood.each(site, |other| {
            if time - last_event[other] > *gap || joined == Some(owner[other]) {
                return;
            }
            let theirs = owner[other];
            joined = Some(joined.map_or(theirs, |ours| merge([ours, theirs], slots, owner, free_slots)));
        });
        let slot = joined.unwrap_or_else(|| self.open(site, time));
        self.owner[site] = slot;
        let avalanche = &mut self.slots[slot as usize];
        avalanche.sites.push(site as u32);
        if avalanche.sites.len() > 2 * avalanche.tidy_length + SHORT_LIST {
            avalanche.remove_repeats();
        }
    }

    /// The slot of a new avalanche.
    fn open(&mut self, site: usize, time: f64) -> u32 {
        if self.slots.len() - self.free_slots.len() >= self.next_closing {
            self.close_ended(time);
        }
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(Open::default());
            self.slots.len() as u32 - 1
        });
        self.slots[slot as usize] = Open { start: time, rank: self.events, site: site as u32, ..Open::default() };
        slot
    }

    /// Closes the avalanches that no event from the time `now` on can join.
    fn close_ended(&mut self, now: f64) {
        let lattice = self.neighbourhood.lattice;
        for (slot, open) in (0..).zip(&mut self.slots) {
            if open.events == 0 || now - open.end <= self.gap {
                continue;
            }
            open.remove_repeats();
            let Open { start, end, events, site, sites, .. } = std::mem::take(open);
            let squares = sites.iter().map(|&other| lattice.separation(site as usize, other as usize).norm_sqr());
            let extent = (squares.sum::<f64>() / sites.len() as f64).sqrt();
            self.ended.push(Avalanche { start, end, events, site, sites: sites.len() as u32, extent });
            self.free_slots.push(slot);
        }
        // This has looked at every slot, so the next call has to wait for about as many new avalanches.
        let still_open = self.slots.len() - self.free_slots.len();
        self.next_closing = (2 * still_open).max(self.slots.len()).max(FEWEST_OPEN);
    }

    /// All avalanches, in order of their first events.
    pub fn finish(mut self) -> Vec<Avalanche> {
        self.close_ended(f64::INFINITY);
        self.ended.sort_unstable_by(|a, b| a.start.total_cmp(&b.start).then(a.site.cmp(&b.site)));
        self.ended
    }
}

/// Makes one avalanche of the two in a `pair` of slots, and returns its slot. The sites of the smaller one change their owner,
/// so no site does that more than log N times.
fn merge(mut pair: [u32; 2], slots: &mut [Open], owner: &mut [u32], free_slots: &mut Vec<u32>) -> u32 {
    pair.sort_by_key(|&slot| slots[slot as usize].sites.len());
    let [smaller, larger] = pair;
    let absorbed = std::mem::take(&mut slots[smaller as usize]);
    free_slots.push(smaller);
    for &site in &absorbed.sites {
        if owner[site as usize] == smaller {
            owner[site as usize] = larger;
        }
    }
    let kept = &mut slots[larger as usize];
    if absorbed.rank < kept.rank {
        kept.start = absorbed.start;
        kept.rank = absorbed.rank;
        kept.site = absorbed.site;
    }
    kept.events += absorbed.events;
    kept.sites.extend(absorbed.sites);
    larger
}
