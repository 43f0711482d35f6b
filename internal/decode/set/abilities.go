package set

import (
	"reflect"

	"github.com/sisometer/sisometer/siso"
)

// own returns a decoder as the optional interface T, unless it may have T only by
// embedding another decoder. Such a wrapper may change the output, and then what the
// inner decoder says of itself is not true of the wrapper. Built-in decoders embed
// their shared code in unexported fields, which do not count.
func own[T siso.Decoder](d siso.Decoder) (T, bool) {
	var none T
	t := reflect.TypeOf(d)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() == reflect.Struct {
		wanted := reflect.TypeFor[T]()
		for _, f := range reflect.VisibleFields(t) {
			if f.Anonymous && f.IsExported() && (f.Type.Implements(wanted) || reflect.PointerTo(f.Type).Implements(wanted)) {
				return none, false
			}
		}
	}
	able, ok := d.(T)
	return able, ok
}

// Exact reports whether decoder i is known to give the true extrinsic LLRs.
func (s *Set) Exact(i int) bool {
	d, ok := own[siso.Exact](s.decoders[i])
	return ok && d.Exact()
}

// Symmetric reports whether decoder i is known to treat 0 and 1 alike.
func (s *Set) Symmetric(i int) bool {
	d, ok := own[siso.Symmetric](s.decoders[i])
	return ok && d.Symmetric() || s.Exact(i)
}

// ignoresOwnInput reports whether a bit's output is known not to depend on its own input.
func (s *Set) ignoresOwnInput(i int) bool {
	d, ok := own[siso.OwnInputIgnorer](s.decoders[i])
	return ok && d.IgnoresOwnInput() || s.Exact(i)
}
