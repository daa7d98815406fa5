# Any image with Go 1.26, a shell and CA certificates will do as the builder.
ARG BUILDER=golang:1.26
FROM --platform=$BUILDPLATFORM $BUILDER AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION=dev
RUN GOOS=linux GOARCH=$TARGETARCH sh deploy/build "$VERSION" /out

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/THIRD-PARTY-LICENCES /
# The time zones are compiled in.
COPY --from=build /out/processor /out/designer /usr/local/bin/
ENV PATH=/usr/local/bin
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["processor"]
CMD ["--help"]
