package code

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/sisometer/sisometer/internal/gf2"
)

// primitivePolynomials[m] generates GF(2^m).
var primitivePolynomials = []int{2: 0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409}

// fieldPowers returns α^0 … α^(n−1) in GF(n+1), each spelled as an integer.
func fieldPowers(n int) []int {
	powers := make([]int, n)
	x := 1
	for i := range powers {
		powers[i] = x
		if x *= 2; x > n {
			x ^= primitivePolynomials[bits.Len(uint(n))]
		}
	}
	return powers
}

func checkPrimitiveLength(name string, n int) error {
	if n < 3 || n&(n+1) != 0 {
		return fmt.Errorf("code %s: length %d is impossible; use 2^m − 1 (3, 7, 15, … 1023)", name, n)
	}
	return nil
}

// bchChecks returns the parity checks of the narrow-sense BCH code of cyclic
// length n and dimension k, whose zeros are α, α², … in turn. The element α^i
// sits at position(i) of a row of the given length.
func bchChecks(name string, n, k, length int, position func(i int) int) (gf2.Matrix, error) {
	powers := fieldPowers(n)
	isZero := make([]bool, n)
	var checks gf2.Matrix
	var valid []int
	for dimension, z := n, 1; z < n; z++ {
		if isZero[z] {
			continue
		}
		for conjugate := z; !isZero[conjugate]; conjugate = 2 * conjugate % n {
			isZero[conjugate] = true
			dimension--
		}
		for bit := range bits.Len(uint(n)) {
			row := gf2.NewVec(length)
			for i := range n {
				if powers[i*z%n]>>bit&1 == 1 {
					row.Flip(position(i))
				}
			}
			checks = append(checks, row)
		}
		if dimension == k {
			return checks, nil
		}
		valid = append(valid, dimension)
	}
	slices.Reverse(valid)
	return nil, impossibleK(name, length, k, valid)
}

func bch(name string, n, k int) (*Code, error) {
	if err := checkPrimitiveLength(name, n); err != nil {
		return nil, err
	}
	checks, err := bchChecks(name, n, k, n, func(i int) int { return i })
	if err != nil {
		return nil, err
	}
	return build(name, n, checks.Null(n), nil)
}

func extendedBCH(name string, n, k int) (*Code, error) {
	if n < 4 || n&(n-1) != 0 {
		return nil, fmt.Errorf("code %s: length %d is impossible; use a power of two from 4 to %d", name, n, MaxLength)
	}
	powers := fieldPowers(n - 1)
	checks, err := bchChecks(name, n-1, k, n, func(i int) int { return powers[i] })
	if err != nil {
		return nil, err
	}
	return build(name, n, append(checks, allOnes(n)).Null(n), nil)
}

func hamming(name string, n, k int) (*Code, error) {
	if err := checkPrimitiveLength(name, n); err != nil {
		return nil, err
	}
	m := bits.Len(uint(n))
	if k != n-m {
		return nil, impossibleK(name, n, k, []int{n - m})
	}
	columns := make(gf2.Matrix, n)
	for j := range columns {
		columns[j] = gf2.Vec{uint64(j + 1)}
	}
	checks := columns.Transpose(m)
	return build(name, n, checks.Null(n), checks)
}

func singleParityCheck(name string, n, k int) (*Code, error) {
	if k != n-1 {
		return nil, impossibleK(name, n, k, []int{n - 1})
	}
	checks := gf2.Matrix{allOnes(n)}
	return build(name, n, checks.Null(n), checks)
}

func allOnes(n int) gf2.Vec { return gf2.Pack(slices.Repeat([]byte{1}, n)) }
