//! The methods of slices and `Vec`s, and those of the same name that ndarray has.

fn is_empty(list: _) -> bool {
    list.len() == 0
}

fn get(list: _, k: usize) -> _ {
    if k < list.len() { Some(&list[k]) } else { None }
}

fn get_mut(list: _, k: usize) -> _ {
    if k < list.len() { Some(&mut list[k]) } else { None }
}

fn first(list: _) -> _ {
    get(list, 0)
}

fn first_mut(list: _) -> _ {
    get_mut(list, 0)
}

fn last(list: _) -> _ {
    if list.len() > 0 { Some(&list[list.len() - 1]) } else { None }
}

fn last_mut(list: _) -> _ {
    let n = list.len();
    if n > 0 { Some(&mut list[n - 1]) } else { None }
}

fn split_at(list: _, k: usize) -> _ {
    (&list[..k], &list[k..])
}

fn split_at_mut(list: _, k: usize) -> _ {
    let n = list.len();
    (&mut list[..k], &mut list[k..n])
}

fn split_first(list: _) -> _ {
    if list.len() > 0 { Some((&list[0], &list[1..])) } else { None }
}

fn split_last(list: _) -> _ {
    let n = list.len();
    if n > 0 { Some((&list[n - 1], &list[..n - 1])) } else { None }
}

fn swap(list: _, j: usize, k: usize) {
    (list[j], list[k]) = (list[k], list[j]);
}

fn reverse(list: _) {
    let n = list.len();
    for k in 0..n / 2 {
        swap(list, k, n - 1 - k);
    }
}

fn fill(list: _, item: _) {
    for k in 0..list.len() {
        list[k] = item.clone();
    }
}

fn copy_from_slice(list: _, other: _) {
    assert!(list.len() == other.len());
    for k in 0..list.len() {
        list[k] = other[k].clone();
    }
}

fn clone_from_slice(list: _, other: _) {
    copy_from_slice(list, other);
}

fn truncate(list: _, length: usize) {
    list.set_len(list.len().min(length));
}

fn clear(list: _) {
    list.set_len(0_usize);
}

fn pop(list: _) -> _ {
    let n = list.len();
    if n == 0 {
        return None;
    }
    let item = list[n - 1];
    list.set_len(n - 1);
    Some(item)
}

fn resize(list: _, length: usize, item: _) {
    truncate(list, length);
    for _ in list.len()..length {
        list.push(item.clone());
    }
}

fn extend(list: _, items: _) {
    for item in items {
        list.push(item);
    }
}

fn extend_from_slice(list: _, other: _) {
    for item in other {
        list.push(item.clone());
    }
}

fn append(list: _, other: _) {
    extend(list, &*other);
    clear(other);
}

fn insert(list: _, position: usize, item: _) {
    let n = list.len();
    assert!(position <= n);
    list.push(item.clone());
    for k in (position..n).rev() {
        swap(list, k, k + 1);
    }
}

fn remove(list: _, position: usize) -> _ {
    let (n, item) = (list.len(), list[position]);
    for k in position + 1..n {
        list[k - 1] = list[k];
    }
    list.set_len(n - 1);
    item
}

fn swap_remove(list: _, position: usize) -> _ {
    let (n, item) = (list.len(), list[position]);
    list[position] = list[n - 1];
    list.set_len(n - 1);
    item
}

fn retain(list: _, test: _) {
    let mut kept = 0_usize;
    for k in 0..list.len() {
        if test(&list[k]) {
            list[kept] = list[k];
            kept += 1;
        }
    }
    list.set_len(kept);
}

fn sum(list: _) -> f64 {
    let mut total = 0.0;
    for k in 0..list.len() {
        total += list[k];
    }
    total
}

fn dot(list: _, other: _) -> f64 {
    assert!(list.len() == other.len());
    let mut total = 0.0;
    for k in 0..list.len() {
        total += list[k] * other[k];
    }
    total
}

/// It halves as the standard library does, which matters if the list is out of order.
fn partition_point(list: _, test: _) -> usize {
    let (mut base, mut size) = (0_usize, list.len());
    if size == 0 {
        return base;
    }
    while size > 1 {
        let half = size / 2;
        if test(list.at(base + half)) {
            base += half;
        }
        size = size.saturating_sub(half);
    }
    base + test(list.at(base)) as usize
}

fn binary_search_by(list: _, order: _) -> _ {
    let after = partition_point(list, |item| !matches!(order(item), Ordering::Greater));
    if after > 0 && matches!(order(&list[after - 1]), Ordering::Equal) {
        Ok(after - 1)
    } else {
        Err(after)
    }
}

/// A merge sort, since any stable sort gives the same order.
fn sort_by(list: _, order: _) {
    let (n, mut width) = (list.len(), 1_usize);
    while width < n {
        let old = list.to_vec();
        for start in (0..n).step_by(2 * width) {
            let (middle, end) = ((start + width).min(n), (start + 2 * width).min(n));
            let (mut left, mut right) = (start, middle);
            for k in start..end {
                let is_right = left == middle
                    || right < end && matches!(order(&old[right], &old[left]), Ordering::Less);
                list[k] = old[if is_right { right } else { left }];
                if is_right { right += 1 } else { left += 1 }
            }
        }
        width *= 2;
    }
}

fn sort_unstable_by(list: _, order: _) {
    sort_by(list, order);
}

fn sort_by_key(list: _, key: _) {
    sort_by(list, |a, b| key(a).cmp(&key(b)));
}

fn sort_unstable_by_key(list: _, key: _) {
    sort_by_key(list, key);
}

fn mean(list: _) -> _ {
    if list.len() > 0 { Some(sum(list) / list.len() as f64) } else { None }
}

fn clone_from(list: _, other: _) {
    clear(list);
    extend_from_slice(list, other);
}

fn concat(lists: _) -> _ {
    let mut all = Vec::new();
    for list in lists {
        extend_from_slice(&mut all, list);
    }
    all
}

fn split_off(list: _, position: usize) -> _ {
    let rest = list[position..].to_vec();
    list.set_len(position);
    rest
}

fn rotate_left(list: _, count: usize) {
    let (n, old) = (list.len(), list.to_vec());
    assert!(count <= n);
    for k in 0..n {
        list[k] = old[(k + count) % n];
    }
}

fn rotate_right(list: _, count: usize) {
    rotate_left(list, list.len() - count);
}

fn resize_with(list: _, length: usize, make: _) {
    truncate(list, length);
    for _ in list.len()..length {
        list.push(make());
    }
}
