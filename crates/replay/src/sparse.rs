//! A list whose entries are made as their replicas, runs or state points come up in a trace.

pub(crate) struct SparseList<T>(Vec<Option<T>>);

impl<T> Default for SparseList<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> SparseList<T> {
    fn slot(&mut self, place: usize) -> &mut Option<T> {
        if self.0.len() <= place {
            self.0.resize_with(place + 1, || None);
        }
        &mut self.0[place]
    }

    pub fn get(&self, place: usize) -> Option<&T> {
        self.0.get(place)?.as_ref()
    }

    pub fn get_mut(&mut self, place: usize) -> Option<&mut T> {
        self.0.get_mut(place)?.as_mut()
    }

    pub fn insert(&mut self, place: usize, entry: T) {
        *self.slot(place) = Some(entry);
    }

    pub fn take(&mut self, place: usize) -> Option<T> {
        self.0.get_mut(place)?.take()
    }

    pub fn get_or_make(&mut self, place: usize, make: impl FnOnce() -> T) -> &mut T {
        self.slot(place).get_or_insert_with(make)
    }

    pub fn get_or_try<E>(&mut self, place: usize, make: impl FnOnce() -> Result<T, E>) -> Result<&mut T, E> {
        match self.slot(place) {
            Some(entry) => Ok(entry),
            empty => Ok(empty.insert(make()?)),
        }
    }
}
