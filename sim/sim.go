// Package sim measures decoders on a single code over the AWGN channel: error
// rates ([BER]), the 1-GMI ([GMI]), EXIT curves ([EXIT]), the calibration of block
// soft output ([Calibrate]) and error detection ([Detect]).
//
// Every experiment sends random codewords, and all of its decoders see the same
// noise. Rows come by point, and within a point by decoder. Package mc explains
// plans, seeds and what happens when a run is cut short.
package sim

// Point says what a row is about.
type Point struct {
	Decoder string
	EbN0    float64 // in dB
	Frames  int64
}

// strided returns offset, offset+size, … for n decoders.
func strided(n, size, offset int) []int {
	at := make([]int, n)
	for i := range at {
		at[i] = i*size + offset
	}
	return at
}
