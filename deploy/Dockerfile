# From the project's root: docker build -f deploy/Dockerfile -t grosz:0.2.0 .
FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md ./
COPY workers workers
RUN python -m venv /opt/grosz && /opt/grosz/bin/pip install --no-cache-dir .

FROM python:3.11-slim
RUN groupadd --gid 10001 grosz \
    && useradd --uid 10001 --gid 10001 --no-create-home --shell /usr/sbin/nologin grosz \
    && install -d -o 10001 -g 10001 /var/lib/grosz
COPY --from=build /opt/grosz /opt/grosz
ENV PATH=/opt/grosz/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    GROSZ_HOST=0.0.0.0 \
    GROSZ_PORT=9464 \
    GROSZ_PRINT_DIR=/var/lib/grosz/printed \
    GROSZ_MAIL_DIR=/var/lib/grosz/mail
USER 10001:10001
WORKDIR /var/lib/grosz
EXPOSE 9464
ENTRYPOINT ["grosz"]
CMD ["worker"]
