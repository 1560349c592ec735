//! How long one task or event takes.

use crate::calendar::duration;
use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Length {
    pub low: i64,
    pub high: i64,
    /// What of it the diagram does not say.
    pub assumed: Option<String>,
}

impl Length {
    pub fn assumed(low: i64, high: i64, what: &str) -> Self {
        Self { low, high, assumed: Some(what.to_owned()) }
    }

    /// Nothing if these are no seconds that a program can have.
    pub fn between(low: f64, high: f64, assumed: Option<&str>) -> Option<Self> {
        let is_range = low <= high && (0.0..=limits::DURATION as f64).contains(&high);
        let (low, high) = (low.max(0.0).round() as i64, high.round() as i64);
        is_range.then(|| Self { low, high, assumed: assumed.map(str::to_owned) })
    }

    pub fn normal(mean: f64, deviation: f64) -> Option<Self> {
        let assumed = (deviation > 0.0).then_some("within three standard deviations of its mean");
        Self::between(mean - 3.0 * deviation, mean + 3.0 * deviation, assumed)
    }

    pub fn exponential(mean: f64) -> Option<Self> {
        Self::between(0.0, 3.0 * mean, Some("at most three times its mean"))
    }

    pub fn range(&self) -> String {
        let show = |seconds| if seconds == 0 { "0".to_owned() } else { duration::show(seconds) };
        if self.low == self.high {
            show(self.low)
        } else {
            format!("[{}, {}]", show(self.low), show(self.high))
        }
    }
}
