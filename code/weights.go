package code

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"

	"github.com/sisometer/sisometer/internal/gf2"
)

// maxEnumerated bounds the dimension of a code whose words are listed.
const maxEnumerated = 28

// Weights returns the weight enumerator: element w is the number of codewords
// of weight w. It lists the words of the code or of its dual, so it fails when
// both K and N−K exceed 28.
func (c *Code) Weights() ([]*big.Int, error) {
	if min(c.K(), c.n-c.K()) > maxEnumerated {
		return nil, fmt.Errorf("code %s: the weight enumerator needs K or N−K to be at most %d, and they are %d and %d",
			c.name, maxEnumerated, c.K(), c.n-c.K())
	}
	if c.K() <= c.n-c.K() {
		return enumerate(c.systematic, c.n), nil
	}
	return macWilliams(enumerate(c.systematic.Null(c.n), c.n), c.n-c.K()), nil
}

// enumerate counts the words that basis spans by weight, in Gray-code order.
func enumerate(basis gf2.Matrix, n int) []*big.Int {
	counts := make([]int64, n+1)
	counts[0] = 1
	word := gf2.NewVec(n)
	for i := uint(1); i < 1<<len(basis); i++ {
		word.Add(basis[bits.TrailingZeros(i)])
		counts[word.Weight()]++
	}
	weights := make([]*big.Int, n+1)
	for w, count := range counts {
		weights[w] = big.NewInt(count)
	}
	return weights
}

// macWilliams returns the enumerator of the dual of a code of dimension k:
// A_w = 2^-k Σ_j B_j K_w(j), with the Krawtchouk polynomials from the recurrence
// (w+1) K_{w+1} = (n−2j) K_w − (n−w+1) K_{w−1}.
func macWilliams(b []*big.Int, k int) []*big.Int {
	n := len(b) - 1
	a := make([]*big.Int, n+1)
	for w := range a {
		a[w] = new(big.Int)
	}
	times := func(x *big.Int, y int) *big.Int { return new(big.Int).Mul(x, big.NewInt(int64(y))) }
	for j, count := range b {
		if count.Sign() == 0 {
			continue
		}
		previous, current := new(big.Int), new(big.Int).Set(count)
		for w := range a {
			a[w].Add(a[w], current)
			next := times(current, n-2*j)
			next.Sub(next, times(previous, n-w+1))
			previous, current = current, next.Quo(next, big.NewInt(int64(w+1)))
		}
	}
	for _, count := range a {
		count.Rsh(count, uint(k))
	}
	return a
}

// IsEven reports whether every codeword has even weight.
func (c *Code) IsEven() bool {
	return !slices.ContainsFunc(c.systematic, func(row gf2.Vec) bool { return row.Weight()%2 == 1 })
}
