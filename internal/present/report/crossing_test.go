package report

import (
	"math"
	"testing"

	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/tables"
)

// Each point is an Eb/N0, log₁₀ of its BER, and its margin in decades.
func TestACrossingTrustsNoSlopeThatIsNoise(t *testing.T) {
	none := math.NaN()
	for name, test := range map[string]struct {
		points       [][3]float64
		target       float64
		want         mc.Estimate
		extrapolated bool
	}{
		"between two":          {[][3]float64{{1, -3, 0.1}, {2, -5, 0.1}}, -4, mc.Estimate{Value: 1.5, Lo: 1.45, Hi: 1.55}, false},
		"near an end":          {[][3]float64{{1, -3, 0.2}, {2, -5, 0.2}}, -4.9, mc.Estimate{Value: 1.95, Lo: 1.85, Hi: 2.05}, false},
		"a close, noisy pair":  {[][3]float64{{1, -2.8, 0.2}, {1.5, -3.9, 0.3}, {1.6, -4.1, 0.3}, {2.6, -5, 0.2}}, -4, mc.Estimate{Value: 1.55, Lo: 1 + 0.5/1.2, Hi: 1.8}, false},
		"only a noisy pair":    {[][3]float64{{1, -3.9, 1}, {1.1, -4.1, 1.1}}, -4, mc.Estimate{Value: 1.05, Lo: none, Hi: none}, false},
		"beyond a noisy pair":  {[][3]float64{{1, -3, 0.1}, {1.99, -4.7, 0.4}, {2, -5, 0.4}}, -6, mc.Estimate{Value: 2.5, Lo: none, Hi: none}, true},
		"before the first":     {[][3]float64{{2, -3, 0.1}, {2.01, -3.2, 0.1}, {2.5, -5, 0.1}}, -2, mc.Estimate{Value: 1.75, Lo: none, Hi: none}, true},
		"beyond nothing clear": {[][3]float64{{1.99, -4.7, 0.4}, {2, -5, 0.4}}, -6, mc.Estimate{Value: none, Lo: none, Hi: none}, false},
	} {
		var rows []tables.Row
		for _, p := range test.points {
			ber := mc.Estimate{Value: math.Pow(10, p[1]), Lo: math.Pow(10, p[1]-p[2]), Hi: math.Pow(10, p[1]+p[2])}
			rows = append(rows, append(tables.Estimate("ber", ber), tables.Float(string(EbN0), p[0])))
		}
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }
		got, extrapolated := crossing(rows, string(EbN0), math.Pow(10, test.target))
		if !same(got.Value, test.want.Value) || !same(got.Lo, test.want.Lo) || !same(got.Hi, test.want.Hi) || extrapolated != test.extrapolated {
			t.Errorf("%s: got %v, extrapolated %v", name, got, extrapolated)
		}
	}
}
