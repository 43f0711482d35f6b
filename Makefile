.PHONY: generate
generate:
	cd internal/kernel/_gen && for isa in AVX2 AVX512; do \
		name=$$(echo $$isa | tr A-Z a-z); \
		go run . -isa $$isa -pkg kernel -out ../$${name}_amd64.s -stubs ../$${name}_amd64.go || exit 1; \
	done
