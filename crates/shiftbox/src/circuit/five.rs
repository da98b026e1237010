//! A circuit with the fewest ANDs for any function of five variables, taken by itself.
//!
//! An affine change of the variables, and adding an affine function, cost no AND. Up to these there are 48 functions,
//! and each has a circuit in [`CLASSES`]. So it is enough to find the change that takes one of them to the given
//! function. That is a search for the image of one variable after another, in which each sum of those so far must
//! keep its autocorrelation, and the two functions must differ by an affine one.

use super::program::{Program, Sum, UNIT, signal};
use crate::ones;
use crate::rule::packed::{VARIABLES, degree, moebius};
use itertools::Itertools;
use std::sync::LazyLock;

/// The products in turn, and then the output. Digits are variables and letters earlier products; side by side they
/// are added. No two are equivalent, and their numbers of products are those that Turan and Peralta (2014) prove least.
#[rustfmt::skip]
pub(super) const CLASSES: [&str; 47] = [
    "1*2 a", "1*2 4*a b", "1*2 3*4 ab", "1*2 3*5a b", "1*2 5*a b*4 c", "1*2 3*a 4*5 bc", "1*2 4*a 5*3b c",
    "1*2 5*3 a*ab c", "1*2 5*3 ab*4 c", "1*2 5a*4 3*b c", "1*2 1*4 3b*5a c", "1*2 3*4a 5*2b c",
    "1*2 3*4a ab*5 c", "1*2 3*5 ab*3a c", "1*2 4*3 5a*2b c", "1*2 4a*5 b*3 ac", "1*2 5*2 3a*4 bc",
    "1*2 5*a 3b*4 ac", "1*2 3*5 4a*ab ac", "1*2 4*3 5a*1ab c", "1*2 4*3a ab*5 ac", "1*2 4*3 5*a b*c d",
    "1*2 4*a 2b*3 c*5 d", "1*2 1*3 5*b 3a*4 cd", "1*2 23*5 a*4 b*3c d", "1*2 3*5 b*a 4*3c ad",
    "1*2 4*3a b*5 c*3 bd", "1*2 4*3a b*a c*5 ad", "1*2 4*a 1b*5 3*c ad", "1*2 5*3 4*b ac*c ad",
    "1*2 3a*4 5*3 ac*3b d", "1*2 3a*5 3*4 c*b bcd", "1*2 5*3 a*3 1b*4c ad", "1*2 5*4 3*3ab b*c cd",
    "1*2 5a*4 3*b 1c*5 bd", "1*2 a*4 3*5a b*ac cd", "1*2 a*4 5b*5 3c*ac d", "1*2 3*4 5a*5b 1*3 bcd",
    "1*2 4a*3 b*5 bc*a acd", "1*2 1*3 3*2 4a*5b abcd", "1*2 1*3 5*5b 4*ac abcd", "1*2 24*34a 3*b 5*2c bd",
    "1*2 4a*4 3*3b 5*1c abd", "1*2 13*4 3b*5a 5b*24c ad", "1*2 24a*3 45*13 15c*5a bd",
    "1*2 5*45a 4*3 235c*4bc abd", "15*24 123a*3a 245ab*14 1245a*1245ac d",
];

/// Changes differ in their XOR gates, and the best of this many is taken.
const COMPARED: usize = 96;

/// Over the variables as bits 0 to 4, and the products from bit 5 on.
type Mask = u64;

struct Class {
    products: Vec<[Mask; 2]>,
    output: Mask,
    function: Profile,
}

/// A truth table with what a change of variables keeps.
struct Profile {
    table: u32,
    /// For each difference, the size of the autocorrelation.
    correlations: [u32; 32],
    invariants: (usize, [u32; 32]),
}

impl Profile {
    fn new(table: u32) -> Profile {
        let changes = |by: usize| (0..32).map(|x| (table >> x ^ table >> (x ^ by)) & 1).sum::<u32>();
        let correlations = std::array::from_fn(|by| changes(by).abs_diff(16));
        let mut sorted = correlations;
        sorted.sort_unstable();
        Profile { table, correlations, invariants: (degree(moebius(table.into()) & 0xffff_ffff), sorted) }
    }

    fn at(&self, x: usize) -> bool {
        self.table >> x & 1 == 1
    }
}

/// The truth table of a circuit that is written as those of [`CLASSES`] are, with its products and its output.
pub(super) fn read(text: &str) -> (u32, Vec<[Mask; 2]>, Mask) {
    let mask =
        |sum: &str| sum.chars().filter_map(|name| "12345abcd".find(name)).map(|i| 1 << i).sum::<Mask>();
    let products = text.split(' ').filter_map(|word| word.split_once('*')).map(|(u, v)| [mask(u), mask(v)]);
    let (products, output) = (products.collect_vec(), text.rsplit(' ').next().map_or(0, mask));
    let mut tables = VARIABLES[..5].iter().map(|&table| table as u32).collect_vec();
    let sum = |tables: &[u32], mask: Mask| ones(mask).fold(0, |sum, i| sum ^ tables[i]);
    products.iter().for_each(|&[u, v]| tables.push(sum(&tables, u) & sum(&tables, v)));
    (sum(&tables, output), products, output)
}

static KNOWN: LazyLock<Vec<Class>> = LazyLock::new(|| {
    let class = |(table, products, output)| Class { products, output, function: Profile::new(table) };
    CLASSES.into_iter().map(read).map(class).collect()
});

/// The search for changes x → `origin` + `images`\[x\] that take the class to the wanted function.
struct Matcher<'a> {
    wanted: &'a Profile,
    class: &'a Profile,
    origin: usize,
    images: [usize; 32],
    found: Vec<(usize, [usize; 32])>,
}

impl Matcher<'_> {
    fn differs(&self, x: usize) -> bool {
        self.wanted.at(x) != self.class.at(self.origin ^ self.images[x])
    }

    /// The images of all x below `next` are chosen.
    fn extend(&mut self, next: usize) {
        if next == 32 {
            return self.found.push((self.origin, self.images));
        }
        for image in sparse_first() {
            let fits = |matcher: &mut Self, x: usize| {
                matcher.images[next + x] = matcher.images[x] ^ image;
                let is_affine = matcher.differs(next + x) ^ matcher.differs(next)
                    == matcher.differs(x) ^ matcher.differs(0);
                matcher.images[x] != image
                    && matcher.wanted.correlations[next + x]
                        == matcher.class.correlations[matcher.images[next + x]]
                    && is_affine
            };
            if self.found.len() < COMPARED && (0..next).all(|x| fits(self, x)) {
                self.extend(2 * next);
            }
        }
    }
}

fn sparse_first() -> impl Iterator<Item = usize> {
    static ORDER: LazyLock<Vec<usize>> =
        LazyLock::new(|| (0..32usize).sorted_by_key(|x| x.count_ones()).collect());
    ORDER.iter().copied()
}

/// Some of the changes that take `class` to `wanted`, each as its origin and its images.
fn changes(wanted: &Profile, class: &Profile) -> Vec<(usize, [usize; 32])> {
    let mut matcher = Matcher { wanted, class, origin: 0, images: [0; 32], found: Vec::new() };
    for origin in sparse_first() {
        matcher.origin = origin;
        matcher.extend(1);
    }
    matcher.found
}

#[cfg(test)]
pub(super) fn classes_of(table: u32) -> usize {
    KNOWN.iter().filter(|class| !changes(&Profile::new(table), &class.function).is_empty()).count()
}

/// A program for the nonlinear function with this table, if it needs fewer than `ands` products. Its variables are the
/// five `cells`, and one that the function ignores is taken for 0.
pub(super) fn fewest_ands(table: u32, cells: [Option<usize>; 5], ands: usize) -> Option<Program> {
    let wanted = Profile::new(table);
    let alike =
        |class: &&Class| class.products.len() < ands && class.function.invariants == wanted.invariants;
    KNOWN.iter().filter(alike).find_map(|class| {
        let changed = |(origin, images): (usize, [usize; 32])| {
            let affine = |value: &dyn Fn(usize) -> bool| {
                let variables =
                    (0..5).filter(|i| value(1 << i) != value(0)).filter_map(|i| Some(signal(0, cells[i]?)));
                variables.sum::<Sum>() | if value(0) { UNIT } else { 0 }
            };
            let sum = |mask: Mask| {
                let variables = affine(&|x| ((origin ^ images[x]) as Mask & mask).count_ones() % 2 == 1);
                ones(mask >> 5).fold(variables, |sum, product| sum | signal(product + 1, 0))
            };
            let rest = affine(&|x| wanted.at(x) != class.function.at(origin ^ images[x]));
            let products = class.products.iter().map(|factors| factors.map(sum)).collect();
            Program { products, output: sum(class.output) ^ rest }
        };
        changes(&wanted, &class.function).into_iter().map(changed).min_by_key(Program::weight)
    })
}
