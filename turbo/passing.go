package turbo

import (
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/measure/density"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/quantize"
)

// passing is one decoder at one point: how its output becomes the next input.
type passing struct {
	decoder int
	scaling message.Scaling
	link    frames.Link
	unit    float64 // the LLR of a received value y = 1
	// infinite says that the channel has infinite LLRs, and exact that the decoder is exact.
	infinite, exact bool
}

func newPassing(decoders *set.Set, decoder int, scaling Scaling, link frames.Link) passing {
	return passing{decoder, message.Scaling(scaling), link, density.Unit(link.Channel), density.Of(link.Channel).HasInfinite(), decoders.Exact(decoder)}
}

// decode quantises the inputs, and decodes them.
func (p passing) decode(decoders *set.Set, ext, input []float32) error {
	p.link.Quantizer.Apply(input)
	err := decoders.DecodeOne(p.decoder, ext, input)
	if p.infinite { // so that the APP can be a plain sum
		message.AsItIs(quantize.Quantizer{}).Apply(ext, ext)
	}
	return err
}

// send turns the extrinsic LLRs of half-iteration h into messages.
func (p passing) send(h int, ext []float32) {
	message.Step{Params: message.Choose(p.scaling, h, ext, p.unit), Quantizer: p.link.Quantizer, Certain: p.infinite && p.exact}.Apply(ext, ext)
}
