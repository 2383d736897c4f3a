# From the repository's root: docker build -f deploy/Dockerfile -t chaos .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /chaos ./cmd/chaos

# Scenarios need only the binary. Soaking Check tests needs Go and their source too.
FROM scratch
COPY --from=build /chaos /chaos
USER 65532:65532
ENTRYPOINT ["/chaos"]
