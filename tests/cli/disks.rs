//! Disks that are full or shared, and processes that may open few files.

use std::io::Write;
use std::os::unix::fs::{FileExt, MetadataExt};

use facil_model::Parameters;
use facil_trace::{Engine, Header, Writer};

use crate::support::{Folder, can_test};

#[test]
fn a_damaged_trace_is_cut_in_place_with_no_room_for_a_copy() {
    let folder = Folder::new();
    folder.run("facil simulate --beta-j 3 --replicas 8 --seed 1 -o run; facil dump run > events");
    let mut bytes = folder.read("run");
    bytes[300_000] ^= 1;
    folder.write("run", bytes);
    let before = folder.path("run").metadata().unwrap();
    folder.refuses("facil repair run -o run", 1, "would destroy");
    folder.run("ulimit -f 8; facil repair run -o run --force");
    let after = folder.path("run").metadata().unwrap();
    assert!(after.ino() == before.ino() && (200_000..300_000).contains(&after.len()));
    folder.run("facil simulate --resume -o run; facil dump run | cmp - events");
}

/// Locks are advisory, so a plain write acts as a writer on another node does.
#[test]
fn a_writer_stops_when_its_file_is_not_as_it_left_it() {
    let intrusions: [fn(&std::path::Path); 3] = [
        |path| std::fs::File::options().append(true).open(path).unwrap().write_all(b"more").unwrap(),
        |path| std::fs::File::options().write(true).open(path).unwrap().write_all_at(b"else", 100).unwrap(),
        |path| std::fs::remove_file(path).unwrap(),
    ];
    for intrude in intrusions {
        let folder = Folder::new();
        let mut writer = Writer::create(&folder.path("run"), false).unwrap();
        writer.start(&Header::new(Parameters::default(), Engine::Dense, 1, 0..1).unwrap()).unwrap();
        intrude(&folder.path("run"));
        let theirs = std::fs::read(folder.path("run")).ok();
        let error = writer.append(0, 0, &[], 1.0).and_then(|()| writer.finish()).unwrap_err();
        assert!(error.to_string().contains("another process has changed"), "{error}");
        assert_eq!(std::fs::read(folder.path("run")).ok(), theirs);
    }
}

#[test]
fn more_shards_than_open_files_are_gathered_and_listed() {
    let folder = Folder::new();
    let simulate = "facil simulate --size 2 --beta-j 1 --seed 1 --until 2";
    folder.run(&format!(
        "for first in $(seq 0 149); do {simulate} --first-replica $first -o shard$first; done
         {simulate} --replicas 150 | facil dump > events; ulimit -n 100
         facil dump shard* | cmp - events; {simulate} --replicas 150 --reuse shard* | facil dump | cmp - events"
    ));
}

/// A library that is loaded first makes every map of a file fail, as some network and virtual file systems do.
#[test]
fn a_trace_that_cannot_be_mapped_is_read() {
    const REFUSAL: &str = r#"
        unsafe extern "C" { fn syscall(number: i64, ...) -> i64; fn __errno_location() -> *mut i32; }
        const MMAP: i64 = if cfg!(target_arch = "x86_64") { 9 } else { 222 };
        const NO_DEVICE: i32 = 19;
        #[unsafe(no_mangle)]
        unsafe extern "C" fn mmap64(at: usize, length: usize, access: i32, flags: i32, file: i32, offset: i64) -> i64 {
            if file < 0 {
                return unsafe { syscall(MMAP, at, length, access as i64, flags as i64, file as i64, offset) };
            }
            eprintln!("no map");
            unsafe { *__errno_location() = NO_DEVICE };
            -1
        }"#;
    if !can_test(cfg!(all(target_os = "linux", target_env = "gnu")), "a file system without maps, which needs glibc") {
        return;
    }
    let folder = Folder::new();
    folder.write("refusal.rs", REFUSAL);
    let simulate = "facil simulate --beta-j 3 --seed 1 --resume -o run --events";
    folder.run(&format!("rustc --edition 2024 --crate-type cdylib refusal.rs; {simulate} 600000"));
    let (read, messages) = folder
        .both(&format!("export LD_PRELOAD=$PWD/librefusal.so; {simulate} 700000; facil replay run --per-replica"));
    assert!(messages.contains("no map"));
    assert_eq!(read, folder.run(&format!("rm run; {simulate} 700000; facil replay run --per-replica")));
}
