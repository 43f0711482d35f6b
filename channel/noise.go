package channel

import (
	"math"
	"slices"

	"github.com/sisometer/sisometer/internal/kernel"
)

// Noise is the randomness of a run of bits. It is a function of its fields and of
// nothing else, which is why results do not depend on workers, shards or restarts.
//
// It offers any number of independent streams, numbered from 0, with one value for
// each position.
type Noise struct {
	Seed uint64
	// Point separates the points of a sweep.
	Point float64
	// Position is that of the first bit among all those sent at the point. It is a
	// multiple of 64.
	Position uint64
}

// seedOf returns the seed of a stream. The constants only keep the streams apart.
func (n Noise) seedOf(stream int) uint64 {
	if stream == 0 {
		return n.Seed
	}
	return kernel.Mix(kernel.Mix(n.Seed^0x6e6f697365) + uint64(stream)*kernel.Golden)
}

// gaussian sets dst[i] to ±mean + deviation·z, with the minus where the bit is 1.
func (n Noise) gaussian(dst []float32, bits []uint64, stream int, mean, deviation float64) {
	values := kernel.NewNoiseStream(n.seedOf(stream), n.Point)
	values.Fill(dst, bits, n.Position/64, float32(mean), float32(deviation))
}

var zeroBits [64]uint64

// Normal fills dst with standard normal values. Their tails are true out to 7.5.
func (n Noise) Normal(dst []float32, stream int) {
	for part := range slices.Chunk(dst, 64*len(zeroBits)) {
		n.gaussian(part, zeroBits[:], stream, 0, 1)
		n.Position += uint64(len(part))
	}
}

// choices fills dst, whose length is a multiple of 8, with values for [kernel.Demapper.Demap], from
// Uniform's stream 0. Demap uses the low four bits of each for the symbol, and the top ones for the
// level. Of two or four levels, the top two bits decide, so one byte of randomness is enough.
func (n Noise) choices(dst []uint32, levels int) {
	if levels == 3 {
		n.Position /= 2
		for i, state := 0, n.uniformState(0); i+1 < len(dst); i += 2 {
			state += kernel.Golden
			x := kernel.Mix(state)
			dst[i], dst[i+1] = uint32(x), uint32(x>>32)
		}
		return
	}
	n.Position /= 8
	for state := n.uniformState(0); len(dst) >= 8; dst = dst[8:] {
		state += kernel.Golden
		x := kernel.Mix(state)
		y := x>>32 | x<<32
		dst[0], dst[1], dst[2], dst[3] = uint32(x), uint32(x>>8), uint32(x>>16), uint32(x>>24)
		dst[4], dst[5], dst[6], dst[7] = uint32(y), uint32(y>>8), uint32(y>>16), uint32(y>>24)
	}
}

func (n Noise) uniformState(stream int) uint64 {
	return kernel.Mix(n.seedOf(-1-stream)^math.Float64bits(n.Point+0)) + n.Position*kernel.Golden
}

// Uniform fills dst with uniformly random 64-bit values, which are independent of
// Normal's.
func (n Noise) Uniform(dst []uint64, stream int) {
	state := n.uniformState(stream)
	for i := range dst {
		state += kernel.Golden
		dst[i] = kernel.Mix(state)
	}
}
