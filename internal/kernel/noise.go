package kernel

import (
	"math"
	"math/bits"
)

// NoiseStream is an endless sequence of standard normal values, any part of
// which can be computed directly. It comes from the counter-based generator
// Philox4x32-10 (Salmon et al., SC 2011) by the Box–Muller transform. The radius
// has 40 random bits, so the tails are true out to 7.5 standard deviations.
type NoiseStream struct {
	keys [22]uint32 // two for each round, then the stream's half of the counter
}

// NewNoiseStream returns the stream of a seed at a point, such as an Eb/N0.
func NewNoiseStream(seed uint64, point float64) NoiseStream {
	id := math.Float64bits(point + 0) // adding 0 turns -0 into 0
	s := NoiseStream{keys: [22]uint32{20: uint32(id), 21: uint32(id >> 32)}}
	for round := range uint32(10) {
		s.keys[2*round] = uint32(seed) + round*0x9e3779b9
		s.keys[2*round+1] = uint32(seed>>32) + round*0xbb67ae85
	}
	return s
}

// Fill sets dst[i] to ±mean + deviation·z, where z is value 64·block+i of the
// stream, and the sign is minus where bit i of signs is set.
func (s *NoiseStream) Fill(dst []float32, signs []uint64, block uint64, mean, deviation float32) {
	whole := len(dst) &^ 63
	if done := noiseVector(dst[:whole], signs[:whole/64], 16*block, s, mean, deviation); done < whole {
		s.noiseBlocks(dst[:whole], signs, 16*block, mean, deviation)
	}
	if whole < len(dst) {
		// A value must not depend on where the request ends.
		var last [64]float32
		s.Fill(last[:], signs[whole/64:], block+uint64(whole/64), mean, deviation)
		copy(dst[whole:], last[:])
	}
}

// noiseBlocks fills blocks of 64 values from 16 counters each.
func (s *NoiseStream) noiseBlocks(dst []float32, signs []uint64, counter uint64, mean, deviation float32) {
	for block := range len(dst) / 64 {
		for lane := range 16 {
			x := s.philox(counter + uint64(16*block+lane))
			for half := range 2 {
				for k, z := range boxMuller(x[2*half], x[2*half+1]) {
					i := 32*half + 16*k + lane
					sign := 1 - 2*float32(signs[block]>>i&1)
					dst[64*block+i] = sign*mean + deviation*float32(z)
				}
			}
		}
	}
}

func (s *NoiseStream) philox(counter uint64) [4]uint32 {
	a, b, c, d := uint32(counter), uint32(counter>>32), s.keys[20], s.keys[21]
	for round := range 10 {
		high0, low0 := bits.Mul32(a, 0xd2511f53)
		high1, low1 := bits.Mul32(c, 0xcd9e8d57)
		a, b, c, d = high1^b^s.keys[2*round], low1, high0^d^s.keys[2*round+1], low0
	}
	return [4]uint32{a, b, c, d}
}

func boxMuller(a, b uint32) [2]float64 {
	u := float32(a>>1)*0x1p-31 + (float32(b&0x1ff)+0.5)*0x1p-40
	radius := math.Sqrt(-2 * math.Log(float64(u)))
	sin, cos := math.Sincos(math.Pi * ((float64(b>>9)+0.5)*0x1p-23 - 0.5))
	return [2]float64{radius * cos * (1 - 2*float64(a&1)), radius * sin}
}

// Golden is the increment of the generator SplitMix64 (Steele et al., OOPSLA 2014),
// whose value i is Mix(seed + i·Golden).
const Golden = 0x9e3779b97f4a7c15

// Mix is the output function of SplitMix64.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
