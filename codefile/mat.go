package codefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/matfile"
)

func readMat(path, name string, in io.Reader, o Options) (c *code.Code, err error) {
	file, err := matfile.Read(path, in)
	if err != nil {
		return nil, err
	}
	frozen, checks, generator := file.Find("frz"), file.Find("H"), file.Find("G")
	switch {
	case frozen != nil && (generator == nil || !o.Generator):
		c, err = matPolar(name, frozen, file.Find("dCons"))
	case generator != nil && (checks == nil || o.Generator):
		c, err = matMatrix(name, generator, true)
	case cmp.Or(checks, file.Only()) != nil:
		c, err = matMatrix(name, cmp.Or(checks, file.Only()), o.Generator)
	default:
		err = fmt.Errorf("it has %v; a code needs frz, H or G", file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// matBits returns the values of a variable, which must be 0 or 1.
func matBits(v *matfile.Variable) ([]float64, error) {
	values, err := v.Values()
	if at := slices.IndexFunc(values, func(x float64) bool { return x != 0 && x != 1 }); at >= 0 {
		return nil, fmt.Errorf("%s(%d,%d) is %v; it must be 0 or 1", v.Name, at%v.Rows+1, at/v.Rows+1, values[at])
	}
	return values, err
}

func matMatrix(name string, v *matfile.Variable, generator bool) (*code.Code, error) {
	if v.Cols > code.MaxLength || v.Rows > MaxRows {
		return nil, fmt.Errorf("%s is %d×%d; the limits are %d rows and a length of %d", v.Name, v.Rows, v.Cols, MaxRows, code.MaxLength)
	}
	values, err := matBits(v)
	if err != nil {
		return nil, err
	}
	rows := make([][]byte, max(v.Rows, 1)) // no checks at all is one that is empty
	for i := range rows {
		rows[i] = make([]byte, v.Cols)
	}
	for at, x := range values {
		rows[at%v.Rows][at/v.Rows] = byte(x)
	}
	return fromMatrix(name, rows, generator)
}

func matPolar(name string, flags, pairs *matfile.Variable) (*code.Code, error) {
	n := flags.Rows * flags.Cols
	if min(flags.Rows, flags.Cols) != 1 || n > code.MaxLength {
		return nil, fmt.Errorf("%s is %d×%d; it must be a vector of up to %d flags", flags.Name, flags.Rows, flags.Cols, code.MaxLength)
	}
	isFrozen, err := matBits(flags)
	if err != nil {
		return nil, err
	}
	sources := make([][]int, n)
	if pairs != nil && pairs.Rows*pairs.Cols > 0 {
		if pairs.Cols != 2 || pairs.Rows > n*n {
			return nil, fmt.Errorf("%s is %d×%d; give a row of target and source for each dependency", pairs.Name, pairs.Rows, pairs.Cols)
		}
		values, err := pairs.Values()
		if err != nil {
			return nil, err
		}
		for row := range pairs.Rows {
			target, source := values[row], values[pairs.Rows+row]
			if target != math.Trunc(target) || source != math.Trunc(source) || source < 1 || source >= target || target > float64(n) || isFrozen[int(target)-1] == 0 {
				return nil, fmt.Errorf("row %d of %s is (%v, %v); it must be a frozen bit and an earlier one, counted from 1", row+1, pairs.Name, target, source)
			}
			sources[int(target)-1] = append(sources[int(target)-1], int(source)-1)
		}
	}
	var frozen []code.Constraint
	for i, flag := range isFrozen {
		if flag == 1 {
			frozen = append(frozen, code.Constraint{Index: i, Sources: sources[i]})
		}
	}
	return code.FromPolar(name, n, frozen)
}

func writeMat(w io.Writer, c *code.Code) error {
	n := c.N()
	err := errors.Join(matfile.WriteHeader(w), matfile.WriteMatrix(w, "H", n, c.ParityCheck()), matfile.WriteMatrix(w, "G", n, c.Generator()))
	if err != nil || n&(n-1) != 0 {
		return err
	}
	flags := slices.Repeat([][]byte{{0}}, n)
	var pairs [][]int
	for _, f := range c.Constraints() {
		flags[f.Index] = []byte{1}
		for _, s := range f.Sources {
			pairs = append(pairs, []int{f.Index + 1, s + 1})
		}
	}
	return errors.Join(matfile.WriteMatrix(w, "frz", 1, flags), matfile.WriteMatrix(w, "dCons", 2, pairs))
}
