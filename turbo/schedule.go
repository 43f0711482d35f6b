package turbo

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/files/text"
)

// ReadSchedule reads a schedule from a table with a header, such as
// `analyze threshold --schedule` saves. It uses the column delta and, where they
// exist, gamma, capped, decoder and half_iteration.
// A step that is capped repeats the one before.
// If the table has several decoders, it takes the lines of the given one.
func ReadSchedule(path string, in io.Reader, decoder string) (Scaling, error) {
	r := text.NewReader(path, in)
	var header []string
	var numbers text.Numbers
	schedules := map[string][]gmi.Params{}
	for {
		fields, err := r.Record()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Scaling{}, err
		}
		if header == nil {
			for i := range fields {
				fields[i] = strings.ToLower(fields[i])
			}
			if slices.Contains(fields, "delta") {
				header = fields
			}
			continue
		}
		if len(fields) != len(header) {
			return Scaling{}, r.Errorf("it has %d fields, and the header has %d; give every line as many", len(fields), len(header))
		}
		get := func(column string) string {
			if at := slices.Index(header, column); at >= 0 {
				return fields[at]
			}
			return ""
		}
		steps, step := schedules[get("decoder")], [2]float64{1, math.NaN()}
		if h := get("half_iteration"); h != "" {
			if x, err := numbers.Parse(h); err != nil || x != float64(len(steps)+1) {
				return Scaling{}, r.Errorf("half_iteration is %.40q where %d is due; give each decoder's steps once, in order from 1", h, len(steps)+1)
			}
		}
		if len(steps) > 0 {
			step = [2]float64{steps[len(steps)-1].Delta, steps[len(steps)-1].Gamma}
		}
		for k, column := range []string{"delta", "gamma"} {
			if get(column) == "" || strings.EqualFold(get("capped"), "true") {
				continue
			}
			if step[k], err = numbers.Parse(get(column)); err != nil {
				return Scaling{}, r.Errorf("%s %.40q %v", column, get(column), err)
			} else if !(math.Abs(step[k]) <= 1e6) {
				return Scaling{}, r.Errorf("%s %.40q is out of range; use a size up to 1e6", column, get(column))
			}
		}
		schedules[get("decoder")] = append(steps, gmi.Params{Delta: step[0], Gamma: step[1]})
	}
	names := slices.Sorted(maps.Keys(schedules))
	switch {
	case len(names) == 0:
		return Scaling{}, fmt.Errorf("%s holds no schedule; give a header with a column delta, and a line for each half-iteration", path)
	case len(names) == 1:
		decoder = names[0]
	case schedules[decoder] == nil:
		return Scaling{}, fmt.Errorf("%s has schedules for %s, and none for %s; save one for that decoder", path, strings.Join(names, ", "), decoder)
	}
	return Schedule(filepath.Base(path), schedules[decoder]), nil
}
