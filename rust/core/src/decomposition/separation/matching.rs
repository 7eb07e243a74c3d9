//! Gives items to the owners that they resemble.

/// The owner of each item. The most alike are matched first, while the owner has `room` for the
/// item's size. An item that then fits nowhere goes to the owner that it is most like.
pub fn assign(
    sizes: &[usize],
    mut room: Vec<usize>,
    likeness: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    let owners = room.len();
    let mut pairs: Vec<(f64, usize, usize)> = (0..sizes.len() * owners)
        .map(|k| (likeness(k / owners, k % owners), k / owners, k % owners))
        .collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen = vec![None; sizes.len()];
    for &(_, item, owner) in &pairs {
        if chosen[item].is_none() && sizes[item] <= room[owner] {
            room[owner] -= sizes[item];
            chosen[item] = Some(owner);
        }
    }
    for &(_, item, owner) in &pairs {
        chosen[item].get_or_insert(owner);
    }
    chosen.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_owner_passes_an_item_on_unless_none_has_room() {
        let likeness = |item: usize, owner: usize| [[0.8, 0.2], [0.9, 0.1]][item][owner];
        assert_eq!(assign(&[2, 2], vec![2, 2], likeness), [1, 0]);
        assert_eq!(assign(&[2, 2], vec![3, 1], likeness), [0, 0]);
    }
}
