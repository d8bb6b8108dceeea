# peertail with nginx, coturn, and ClickHouse for the public stream. See docs/deploy.md.
# WebRTC needs the machine's own addresses, so three of the four share its network.
services:
  peertail:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [serve, --public]
    env_file: peertail.env
    environment:
      PEERTAIL_CLICKHOUSE: http://peertail:${CLICKHOUSE_PASSWORD:?set it in deploy/.env}@127.0.0.1:8123
    network_mode: host
    ulimits:
      nofile: 65536
    stop_grace_period: 30s
    restart: unless-stopped
    depends_on:
      clickhouse:
        condition: service_healthy

  nginx:
    image: nginx:stable
    network_mode: host
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - /etc/letsencrypt:/etc/letsencrypt:ro
      - /var/www/html:/var/www/html:ro
    restart: unless-stopped

  coturn:
    image: coturn/coturn:4.6
    # It reads the key as root, then drops to nobody.
    user: root
    command: [-c, /etc/turnserver.conf, --proc-user=nobody, --proc-group=nogroup]
    network_mode: host
    volumes:
      - ./turnserver.conf:/etc/turnserver.conf:ro
      - /etc/coturn:/etc/coturn:ro
    restart: unless-stopped

  clickhouse:
    image: clickhouse/clickhouse-server:25.8
    environment:
      CLICKHOUSE_USER: peertail
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:?set it in deploy/.env}
    ports:
      - 127.0.0.1:8123:8123
    volumes:
      - clickhouse:/var/lib/clickhouse
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:8123/ping"]
      interval: 5s
      retries: 24
    restart: unless-stopped

volumes:
  clickhouse:
