package paper

import (
	"embed"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
)

//go:embed tables.csv figures.csv
var files embed.FS

// datum is a published value.
type datum struct {
	item, code, decoder, quantity string
	ebn0, predicted, value        float64
}

// published returns the values of a table's quantity or of a figure.
func published(item string) (data []datum, err error) {
	for _, name := range []string{"tables.csv", "figures.csv"} {
		f, err := files.Open(name)
		if err != nil {
			return nil, err
		}
		records, err := csv.NewReader(f).ReadAll()
		if err != nil {
			return nil, err
		}
		for _, r := range records[1:] {
			if name == "tables.csv" {
				r = []string{r[0], r[1], r[2], r[0], r[3], "", r[4]}
			}
			if r[0] == item {
				data = append(data, datum{r[0], r[1], r[2], r[3], number(r[4]), number(r[5]), number(r[6])})
			}
		}
	}
	return data, nil
}

// number returns NaN for an empty field.
func number(field string) float64 {
	x, err := strconv.ParseFloat(field, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// groups splits data by a key, in the order of first use.
func groups(data []datum, key func(datum) string) (parts [][]datum) {
	for _, d := range data {
		at := slices.IndexFunc(parts, func(part []datum) bool { return key(part[0]) == key(d) })
		if at < 0 {
			at, parts = len(parts), append(parts, nil)
		}
		parts[at] = append(parts[at], d)
	}
	return parts
}

func byCode(d datum) string    { return d.code }
func byDecoder(d datum) string { return d.decoder }

// sweep returns the Eb/N0s of the data.
func sweep(data []datum) (points []float64) {
	for _, d := range data {
		points = append(points, d.ebn0)
	}
	slices.Sort(points)
	return slices.Compact(points)
}
