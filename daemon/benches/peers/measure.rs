//! Timing, and the rows of the report.

use std::hint::black_box;
use std::time::{Duration, Instant};

const WARM_UP: Duration = Duration::from_millis(700);
const BATCH: Duration = Duration::from_millis(20);
const BATCHES: usize = 41;

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let started = Instant::now();
    black_box(work());
    started.elapsed().as_secs_f64()
}

/// Does some work so many times, and says how many seconds that took.
pub type Timed<'w> = Box<dyn FnMut(usize) -> f64 + 'w>;

pub fn timed<'w, T>(mut work: impl FnMut() -> T + 'w) -> Timed<'w> {
    Box::new(move |calls| {
        seconds(|| {
            for _ in 0..calls {
                black_box(work());
            }
        })
    })
}

/// Seconds for one call of each: the median of batches that take turns, so that a noisy moment hits all alike.
pub fn side_by_side<const N: usize>(mut works: [Timed; N]) -> [f64; N] {
    let sizes = works.each_mut().map(|work| {
        let started = Instant::now();
        let mut size = 1;
        while started.elapsed() < WARM_UP {
            size = ((size as f64 * BATCH.as_secs_f64() / work(size)).ceil() as usize).min(10 * size);
        }
        size
    });
    let mut samples = [(); N].map(|()| Vec::new());
    for _ in 0..BATCHES {
        for ((work, size), samples) in works.iter_mut().zip(sizes).zip(&mut samples) {
            samples.push(work(size) / size as f64);
        }
    }
    samples.map(median)
}

pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{value:.digits$} {unit}", digits = if value < 10.0 { 2 } else { usize::from(value < 100.0) })
}

pub fn header() {
    println!("| Work | Lacuna | Peer | Peer's time over Lacuna's |\n| --- | --- | --- | --- |");
}

pub fn compare(work: &str, ours: f64, (peer, theirs): (&str, f64)) {
    let ratio = theirs / ours;
    let digits = if ratio < 10.0 { 2 } else { 0 };
    println!("| {work} | {} | {peer}: {} | {ratio:.digits$} |", duration(ours), duration(theirs));
}

/// For work that no peer does.
pub fn alone(work: &str, figure: &str) {
    println!("| {work} | {figure} | | |");
}

/// A line of `/proc/PID/status`, in MB.
pub fn megabytes(pid: u32, key: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().nth(1)?.parse::<f64>().ok()).unwrap()
        / 1024.0
}
