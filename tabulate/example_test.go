package tabulate_test

import (
	"context"
	"os"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/decoders"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
	"github.com/sisometer/sisometer/tabulate"
)

func ExampleBER() {
	c, _ := code.Parse("hamming:7,4")
	list, _ := decoders.Parse("Exact=bcjr")
	rows, _ := sim.BER(context.Background(), c, list, mc.Plan{EbN0: []float64{12}, Frames: 100})
	table := tabulate.BER(tabulate.Subject{Code: c, Decoders: list}, rows)
	table.Grids, table.Notes = table.Grids[1:], nil // the BLER alone
	_ = table.Write(os.Stdout, tables.Markdown)
	// Output:
	// ### BLER of hamming:7,4, R = 0.5714
	//
	// | decoder |   12 dB |
	// |:--------|--------:|
	// | Exact   | <3.6e-2 |
}
