package op

// Network returns Batcher's odd-even merge sort for n inputs, layer by layer.
// The comparator {i, j} has i < j and leaves the greater value at i. The
// inputs come in sorted runs, whose length is a power of two.
func Network(n, sorted int) [][2]int {
	var net [][2]int
	for merged := sorted; merged < n; merged *= 2 {
		for gap := merged; gap >= 1; gap /= 2 {
			for start := gap % merged; start+gap < n; start += 2 * gap {
				for i := start; i < start+gap && i+gap < n; i++ {
					if i/(2*merged) == (i+gap)/(2*merged) {
						net = append(net, [2]int{i, i + gap})
					}
				}
			}
		}
	}
	return net
}
