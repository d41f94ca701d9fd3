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
    Box::new(move |calls| seconds(|| (0..calls).for_each(|_| _ = black_box(work()))))
}

/// Seconds for one call of each: the median of batches that take turns, so that a noisy moment hits all alike.
pub fn side_by_side<const N: usize>(mut works: [Timed; N]) -> [f64; N] {
    let sizes = works.each_mut().map(|work| {
        let (started, mut size) = (Instant::now(), 1);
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
    let (value, unit) = if seconds < 1e-3 { (seconds * 1e6, "µs") } else { (seconds * 1e3, "ms") };
    format!("{value:.digits$} {unit}", digits = if value < 10.0 { 2 } else { usize::from(value < 100.0) })
}

pub fn header() {
    println!("| Work | Lacuna | Peer | Peer's time over Lacuna's | Target |\n| --- | --- | --- | --- | --- |");
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "**missed**" }
}

/// `target` is the least ratio of the peer's time to Lacuna's.
pub fn compare(work: &str, ours: f64, (peer, theirs): (&str, f64), target: f64) {
    let ratio = theirs / ours;
    println!(
        "| {work} | {} | {peer}: {} | {ratio:.2} | {}, {} |",
        duration(ours),
        duration(theirs),
        (target * 100.0).round() / 100.0,
        verdict(ratio >= target)
    );
}

pub fn alone(work: &str, figure: &str, peer: &str, target: &str, is_met: bool) {
    println!("| {work} | {figure} | {peer} | | {target}, {} |", verdict(is_met));
}

/// A line of `/proc/PID/status`, in MB.
pub fn megabytes(pid: u32, key: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().nth(1)?.parse::<f64>().ok()).unwrap()
        / 1024.0
}
