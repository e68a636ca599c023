# Any Debian image will do whose python3 is 3.11 or later, with venv and its headers.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && python3 -m venv /opt/bxsim
WORKDIR /source
COPY . .
# The first variable holds the versions of what runs, and in an older pip those of the build too.
RUN PIP_CONSTRAINT=/source/constraints.txt PIP_BUILD_CONSTRAINT=/source/constraints.txt BXSIM_COMPILE=1 \
    /opt/bxsim/bin/pip install --no-cache-dir .

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin bxsim \
    && install --directory --owner bxsim --group bxsim /data
COPY --from=build /opt/bxsim /opt/bxsim
ENV PATH=/opt/bxsim/bin:/usr/local/bin:/usr/bin:/bin
USER 10001:10001
VOLUME /data
EXPOSE 9100 9101 9102 9103 9104 9105 9106 9107 9108 9180
# The ready file names the port, whatever the config. The start period is for recovering a long day.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10m CMD ["python3", "-c", "import http.client, json, sys; \
server = http.client.HTTPConnection('127.0.0.1', json.load(open('/tmp/ready.json'))['http'], timeout=4); \
server.request('GET', '/healthz'); sys.exit(server.getresponse().status != 200)"]
STOPSIGNAL SIGTERM
# Arguments after the image's name are added to these.
ENTRYPOINT ["bxsim", "serve", "--host", "0.0.0.0", "--data", "/data", "--ready-file", "/tmp/ready.json"]
CMD []
