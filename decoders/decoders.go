// Package decoders turns the names of decoders into specs for the experiments.
//
// Decoders that come from here and have the same list size share one search when
// they stand in one table.
package decoders

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/scl"
	"github.com/sisometer/sisometer/siso"
)

type listFamily struct {
	name  string
	rule  scl.Rule
	block bank.BlockRule
}

var listFamilies = []listFamily{
	{"so-scl", scl.SoftSCL, bank.Estimated},
	{"adjoint", scl.Adjoint, bank.Estimated},
	{"list-max", scl.ListMax, bank.NoBlock},
	{"list-sum", scl.ListSum, bank.NoBlock},
	{"scl", scl.Hard, bank.NoBlock},
	{"forney", scl.Hard, bank.Forney},
	{"exact", scl.Hard, bank.Exact},
}

// Examples returns one name of each kind that [Parse] knows.
func Examples() []string {
	names := []string{"bcjr"}
	for _, f := range listFamilies {
		names = append(names, f.name+":4")
	}
	return append(names, "exec:PATH")
}

// Parse returns the decoders of a comma-separated list of names:
//
//	bcjr        exact, on the minimal trellis
//	so-scl:L    soft-output SCL with list size L
//	adjoint:L   the adjoint soft output of the same search
//	list-max:L  the best listed word for each bit value
//	list-sum:L  the sum of the listed words for each bit value
//	scl:L       the best listed word, as a hard decision
//	forney:L    scl:L, with a block soft output from the list alone
//	exact:L     scl:L, with a block soft output from the exact codebook probability
//	exec:PATH   a program; see [Programs.Exec]
func Parse(names string) ([]siso.Spec, error) { return Programs{}.Parse(names) }

// Parse is [Parse], with these options for any programs.
func (p Programs) Parse(names string) ([]siso.Spec, error) {
	var specs []siso.Spec
	for name := range strings.SplitSeq(names, ",") {
		spec, err := p.parse(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(specs, func(s siso.Spec) bool { return s.Name == spec.Name }) {
			return nil, fmt.Errorf("decoder %s is named twice; name it once", spec.Name)
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

func (p Programs) parse(name string) (siso.Spec, error) {
	kind, argument, _ := strings.Cut(name, ":")
	kind = strings.ToLower(kind)
	switch at := slices.IndexFunc(listFamilies, func(f listFamily) bool { return f.name == kind }); {
	case kind == "exec":
		return p.Exec(argument)
	case strings.EqualFold(name, "bcjr"):
		return siso.Spec{Name: kind, New: func(c *code.Code) (siso.Decoder, error) { return bcjr.New(c) }}, nil
	case at >= 0:
		size, err := strconv.Atoi(argument)
		if err != nil || size < 1 {
			return siso.Spec{}, fmt.Errorf("decoder %q: list size %q is impossible; use a whole number from 1, as in %s:4", name, argument, kind)
		}
		f := listFamilies[at]
		return siso.Spec{Name: fmt.Sprintf("%s:%d", kind, size), New: func(c *code.Code) (siso.Decoder, error) {
			d, err := scl.New(c, size, f.rule)
			return bank.Listed{Decoder: d, Block: f.block}, err
		}}, nil
	}
	if _, err := os.Stat(name); err == nil {
		return siso.Spec{}, fmt.Errorf("unknown decoder %q; to run that file, write exec:%s", name, name)
	}
	return siso.Spec{}, fmt.Errorf("unknown decoder %q; use one of %s", name, strings.Join(Examples(), ", "))
}
