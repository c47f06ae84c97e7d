//! The random choices behind a program. Replaying fewer or smaller ones gives a simpler program,
//! because 0 always picks the simplest alternative.

use std::collections::HashMap;
use std::panic::Location;
use std::time::Instant;

pub struct Choices {
    pub made: Vec<u32>,
    next: usize,
    /// `None` when replaying: choices past the end are then 0.
    random: Option<Habits>,
}

/// Each place that makes a choice has a few favourites, which last for one program. So a program
/// uses some names and features again and again, and they meet far more often than by chance.
struct Habits {
    random: fastrand::Rng,
    favourites: HashMap<(&'static Location<'static>, usize), [usize; 3]>,
}

impl Habits {
    fn draw(&mut self, place: &'static Location, bound: usize) -> usize {
        let mut any = || self.random.usize(..bound);
        let favourites = self.favourites.entry((place, bound));
        let [first, second, third] = *favourites.or_insert_with(|| [any(), any(), any()]);
        let others = [any(), any()];
        [first, first, second, third, others[0], others[1]][self.random.usize(..6)]
    }
}

impl Choices {
    pub fn seeded(seed: u64) -> Choices {
        Choices {
            made: Vec::new(),
            next: 0,
            random: Some(Habits {
                random: fastrand::Rng::with_seed(seed),
                favourites: HashMap::new(),
            }),
        }
    }

    pub fn replaying(made: Vec<u32>) -> Choices {
        Choices {
            made,
            next: 0,
            random: None,
        }
    }

    #[track_caller]
    pub fn below(&mut self, bound: usize) -> usize {
        if let Some(random) = &mut self.random {
            self.made
                .push(random.draw(Location::caller(), bound) as u32);
        }
        self.next += 1;
        self.made
            .get(self.next - 1)
            .map_or(0, |&choice| choice as usize % bound)
    }

    #[track_caller]
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    #[track_caller]
    pub fn pick<T: Clone>(&mut self, alternatives: &[T]) -> T {
        alternatives[self.below(alternatives.len())].clone()
    }
}

/// The simplest choices found by the `deadline` that still `fail`.
pub fn shrink(
    mut choices: Vec<u32>,
    deadline: Instant,
    fails: impl Fn(&[u32]) -> bool,
) -> Vec<u32> {
    for width in [64, 16, 4, 2, 1] {
        let mut start = 0;
        while start < choices.len() && Instant::now() < deadline {
            let stretch = start..choices.len().min(start + width);
            let (mut shorter, mut zeroed) = (choices.clone(), choices.clone());
            shorter.drain(stretch.clone());
            zeroed[stretch].fill(0);
            if fails(&shorter) {
                choices = shorter;
                continue;
            } else if zeroed != choices && fails(&zeroed) {
                choices = zeroed;
            }
            start += width;
        }
    }
    choices
}
