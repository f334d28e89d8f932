//! What the fuzz targets share.

/// Handing each small job to another thread would cost more than the job.
pub fn stay_on_this_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("there is no pool yet");
}
