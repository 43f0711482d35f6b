// Package decoders turns the names of decoders into specs for the experiments.
//
// Decoders that come from here and have the same list size share one search when
// they stand in one table.
package decoders

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/child"
	"github.com/sisometer/sisometer/internal/scl"
	"github.com/sisometer/sisometer/siso"
)

// DefaultTimeout is how long [Parse] lets a child process take over one answer.
const DefaultTimeout = 30 * time.Second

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
//	exec:PATH   a program; see [Exec]
func Parse(names string) ([]siso.Spec, error) { return ParseTimeout(names, DefaultTimeout) }

// ParseTimeout is [Parse] with another time limit for programs.
func ParseTimeout(names string, timeout time.Duration) ([]siso.Spec, error) {
	var specs []siso.Spec
	for name := range strings.SplitSeq(names, ",") {
		spec, err := parse(strings.TrimSpace(name), timeout)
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

func parse(name string, timeout time.Duration) (siso.Spec, error) {
	kind, argument, _ := strings.Cut(name, ":")
	kind = strings.ToLower(kind)
	switch at := slices.IndexFunc(listFamilies, func(f listFamily) bool { return f.name == kind }); {
	case kind == "exec":
		return Exec(argument, timeout)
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
	return siso.Spec{}, fmt.Errorf("unknown decoder %q; use one of %s", name, strings.Join(Examples(), ", "))
}

// Exec returns the decoder that is the program at path. Each worker starts one
// copy, and talks to it over its standard input and output as
// docs/your-decoder.md describes. A .py file that is not executable is run by
// Python. A program that takes longer than timeout over an answer is killed.
func Exec(path string, timeout time.Duration) (siso.Spec, error) {
	if timeout <= 0 {
		return siso.Spec{}, fmt.Errorf("a time limit of %v is impossible; use a positive one, such as 30s", timeout)
	}
	file, err := filepath.Abs(path)
	info, statErr := os.Stat(file)
	if statErr != nil {
		if file, err = exec.LookPath(path); err == nil {
			info, err = os.Stat(file)
		}
	}
	if err != nil || info.IsDir() {
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: there is no such program; give its path, with no arguments (wrap those in a script)", path)
	}
	command, executable := []string{file}, info.Mode()&0o111 != 0 || runtime.GOOS == "windows"
	content, err := os.ReadFile(file)
	switch {
	case err != nil:
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: %w", path, err)
	case filepath.Ext(file) == ".py" && runtime.GOOS == "windows":
		command = []string{"python", file}
	case filepath.Ext(file) == ".py" && (!executable || !strings.HasPrefix(string(content), "#!")):
		command = []string{"python3", file}
	case !executable:
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: the file is not executable; run chmod +x on it", path)
	}
	return siso.Spec{
		Name: "exec:" + path, Version: fmt.Sprintf("%.8x", sha256.Sum256(content)),
		New: func(c *code.Code) (siso.Decoder, error) { return child.New(command, c, timeout), nil },
	}, nil
}
