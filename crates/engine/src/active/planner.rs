//! When tracking pays. The choices depend on the events alone, and only ever change the speed.

use super::movers::MAX_MOVERS;

/// Rough costs, in processor cycles.
const TRACKED_EVENT: i64 = 300;
const TRACKED_STRIP: i64 = 14;
pub(super) const PROPOSAL: i64 = 400;
pub(super) const NEW_SLOT: i64 = 500;

/// Sites count as recent until this many others have had an event.
const RECENT: usize = MAX_MOVERS;

#[derive(Clone)]
pub(super) struct Planner {
    /// The cost of taking one change to the whole lattice.
    pub direct: i64,
    pub most_movers: usize,
    pub is_tracking: bool,
    /// What tracking has saved of late.
    credit: i64,
    recent: [u32; RECENT],
    next: usize,
    /// The running share of events that are not on a recent site, and the share at which tracking starts.
    misses: f32,
    threshold: f32,
}

impl Planner {
    pub fn new(sites: usize, most_movers: usize) -> Self {
        let direct = (350 + sites as i64).min(4500);
        let saving = direct - TRACKED_EVENT - 3 * TRACKED_STRIP;
        Self {
            direct,
            most_movers,
            is_tracking: false,
            credit: 0,
            recent: [u32::MAX; RECENT],
            next: 0,
            misses: 1.0,
            threshold: if most_movers == 0 {
                0.0
            } else {
                saving as f32 / (2 * direct + 5 * (PROPOSAL + NEW_SLOT)) as f32
            },
        }
    }

    /// Notes an event that went to the whole lattice, and returns whether tracking starts.
    #[inline(always)]
    pub fn note_direct(&mut self, site: usize) -> bool {
        let is_new = !self.recent.contains(&(site as u32));
        self.recent[self.next] = if is_new { site as u32 } else { self.recent[self.next] };
        self.next += usize::from(is_new);
        self.next = if self.next >= self.most_movers { 0 } else { self.next };
        self.misses += (f32::from(is_new) - self.misses) / 64.0;
        if self.misses < self.threshold {
            self.is_tracking = true;
            self.credit = self.reserve();
        }
        self.is_tracking
    }

    /// Enough to set up every mover.
    fn reserve(&self) -> i64 {
        self.most_movers as i64 * (self.direct + 8 * (PROPOSAL + NEW_SLOT))
    }

    #[inline(always)]
    pub fn note_tracked(&mut self, strips: usize) {
        self.credit += self.direct - TRACKED_EVENT - TRACKED_STRIP * strips as i64;
    }

    #[inline(always)]
    pub fn charge(&mut self, cost: i64) {
        self.credit -= cost;
    }

    /// Whether to go on tracking.
    pub fn review(&mut self) -> bool {
        self.credit = self.credit.min(2 * self.reserve());
        if self.credit < 0 {
            self.is_tracking = false;
            self.misses = 1.0;
        }
        self.is_tracking
    }

    /// A mover that is still for this many events costs more to keep than to set up again.
    pub fn patience(&self) -> u64 {
        (2 * self.direct + 5 * (PROPOSAL + NEW_SLOT)) as u64 / 8
    }
}
