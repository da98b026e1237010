//! The Pareto front.

/// For each point, whether no other beats it: is as low in every coordinate and lower in one.
///
/// ```
/// let points = [[1, 5], [2, 2], [3, 2], [1, 5]];
/// assert_eq!(shiftbox::pareto_front(&points), [true, true, false, true]);
/// ```
pub fn pareto_front<T: Ord>(points: &[impl AsRef<[T]>]) -> Vec<bool> {
    // In this order a point can only be beaten by one before it, and then by one of the front.
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_key(|&index| points[index].as_ref());
    let (mut is_on_front, mut front) = (vec![false; points.len()], Vec::<&[T]>::new());
    for index in order {
        let point = points[index].as_ref();
        let beats = |other: &&[T]| *other != point && other.iter().zip(point).all(|(a, b)| a <= b);
        is_on_front[index] = !front.iter().any(beats);
        if is_on_front[index] && front.last() != Some(&point) {
            front.push(point);
        }
    }
    is_on_front
}
