// Package decoders turns the names of decoders into specs for the experiments.
//
// It builds each decoder through its public package: bcjr, soscl, listapprox or chase.
package decoders

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/internal/decode/exec"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/chase"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/listapprox"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/soscl"
)

// family is a kind of decoder, whose name may take a whole number, as in so-scl:4.
type family struct {
	name      string
	parameter *parameter // nil if there is none
	build     func(c *code.Code, parameter int) (siso.Decoder, error)
}

// parameter describes the number in a name.
type parameter struct {
	what           string
	least, example int
}

var listSize, testPositions = &parameter{"list size", 1, 4}, &parameter{"the number of test positions", 0, 5}

// families has every built-in decoder. A new one needs a line here.
var families = []family{
	{"bcjr", nil, plain(bcjr.New)},
	{"so-scl", listSize, sized(soscl.New)},
	{"adjoint", listSize, sized(soscl.NewAdjoint)},
	{"list-max", listSize, sized(listapprox.NewMax)},
	{"list-sum", listSize, sized(listapprox.NewSum)},
	{"scl", listSize, sized(listapprox.NewHard)},
	{"forney", listSize, sized(listapprox.NewForney)},
	{"exact", listSize, sized(bcjr.NewList)},
	{"max-log", nil, plain(bcjr.NewMaxLog)},
	{"chase", testPositions, sized(chase.New)},
	{"chase-finite", testPositions, sized(chase.NewFinite)},
	{"chase-adjoint", testPositions, sized(chase.NewAdjoint)},
}

// sized adapts a constructor that takes a parameter, and plain one that takes none.
func sized[D siso.Decoder](build func(*code.Code, int) (D, error)) func(*code.Code, int) (siso.Decoder, error) {
	return func(c *code.Code, parameter int) (siso.Decoder, error) {
		d, err := build(c, parameter)
		if err != nil {
			return nil, err
		}
		return d, nil
	}
}

func plain[D siso.Decoder](build func(*code.Code) (D, error)) func(*code.Code, int) (siso.Decoder, error) {
	return sized(func(c *code.Code, _ int) (D, error) { return build(c) })
}

// Examples returns one name of each kind that [Parse] knows.
func Examples() (names []string) {
	for _, f := range families {
		if names = append(names, f.name); f.parameter != nil {
			names[len(names)-1] += ":" + strconv.Itoa(f.parameter.example)
		}
	}
	return append(names, "exec:PATH")
}

// Parse returns the decoders of a comma-separated list of names:
//
//	bcjr          the exact a-posteriori probabilities
//	so-scl:L      soft-output successive cancellation list (SCL) decoding, with list size L
//	adjoint:L     the adjoint soft output of the same search
//	list-max:L    the best listed word for each bit value
//	list-sum:L    the sum of the listed words for each bit value
//	scl:L         the best listed word, as a hard decision
//	forney:L      scl:L, with a block soft output from the list alone
//	exact:L       scl:L, with a block soft output from the exact codebook probability
//	max-log       the best codeword for each bit value; min-sum on a parity check
//	chase:P       Chase's search with P test positions, and Pyndiah's soft output
//	chase-finite:P   the same, with a finite LLR for a bit that has no competitor
//	chase-adjoint:P  the same list, plus the weight that the search cannot reach
//	exec:COMMAND  a program and any arguments; see [Programs.Exec]
//
// LABEL=NAME gives a decoder a label. A comma in a label or an argument goes inside
// quotes, as in "SO-SCL, L=4"=so-scl:4.
func Parse(names string) ([]siso.Spec, error) { return Programs{}.Parse(names) }

// Parse is [Parse], with these options for any programs.
func (p Programs) Parse(names string) ([]siso.Spec, error) {
	var specs []siso.Spec
	session := exec.NewSession(p.Python)
	for _, entry := range splitList(names) {
		label, name, err := cutLabel(entry)
		if err != nil {
			return nil, err
		}
		spec, err := p.parse(name, session)
		if err != nil {
			return nil, err
		}
		spec.Label = label
		for _, s := range specs {
			if shown := cmp.Or(label, spec.Name); s.Name == spec.Name {
				return nil, fmt.Errorf("decoder %s is named twice; name it once", spec.Name)
			} else if cmp.Or(s.Label, s.Name) == shown {
				return nil, fmt.Errorf("decoders %s and %s are both shown as %q; give them different labels", s.Name, spec.Name, shown)
			}
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

func findFamily(kind string) int {
	return slices.IndexFunc(families, func(f family) bool { return strings.EqualFold(f.name, kind) })
}

func (p Programs) parse(name string, session *exec.Session) (siso.Spec, error) {
	kind, argument, hasArgument := strings.Cut(name, ":")
	at := findFamily(kind)
	if strings.EqualFold(kind, "exec") {
		return p.Exec(argument)
	} else if kind == "python" {
		return function(session, argument)
	} else if _, err := os.Stat(name); at < 0 && err == nil {
		return siso.Spec{}, fmt.Errorf("unknown decoder %q; to run that file, write exec:%s", name, name)
	} else if at < 0 || hasArgument && families[at].parameter == nil {
		return siso.Spec{}, fmt.Errorf("unknown decoder %q; use one of %s", name, strings.Join(Examples(), ", "))
	}
	f := families[at]
	value, err := strconv.Atoi(argument)
	spec := siso.Spec{Name: f.name, New: func(c *code.Code) (siso.Decoder, error) { return f.build(c, value) }}
	if f.parameter == nil {
		return spec, nil
	}
	if err != nil || value < f.parameter.least {
		return siso.Spec{}, fmt.Errorf("decoder %q: %s %q is impossible; use a whole number from %d, as in %s:%d",
			name, f.parameter.what, argument, f.parameter.least, f.name, f.parameter.example)
	}
	spec.Name += ":" + strconv.Itoa(value)
	return spec, nil
}
