FROM python:3.13-slim AS build
COPY pyproject.toml README.md LICENSE /source/
COPY alembic /source/alembic
COPY api /source/api
COPY crawler /source/crawler
RUN python -m venv /opt/forager && /opt/forager/bin/pip install --no-cache-dir /source

FROM build AS build-browser
RUN /opt/forager/bin/pip install --no-cache-dir '/source[browser]'

FROM python:3.13-slim AS base
RUN useradd --uid 10001 --create-home forager && install -d -o forager -m 700 /data
ENV PATH=/opt/forager/bin:$PATH FORAGER_DATA_DIR=/data
EXPOSE 8000
HEALTHCHECK --interval=10s --start-period=30s \
    CMD ["python", "-c", "import http.client; api = http.client.HTTPConnection('127.0.0.1', 8000); api.request('GET', '/readyz'); assert api.getresponse().status == 200"]
ENTRYPOINT ["forager"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]

# With Chromium, for the crawls that render.
FROM base AS browser
RUN apt-get update && apt-get install -y --no-install-recommends chromium && rm -rf /var/lib/apt/lists
COPY --from=build-browser /opt/forager /opt/forager
USER 10001

FROM base
COPY --from=build /opt/forager /opt/forager
USER 10001
