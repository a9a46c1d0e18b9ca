"""Hands the proxy of QGIS's options to pip and to the hub's client, which look for it in their environment."""

from __future__ import annotations

import os
import sys
from urllib.parse import quote, urlsplit

from qgis.core import Qgis, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...core.host.process import interpreter


def share_proxy(may_ask_qgis: bool = True) -> None:
    """Call it before each child, as the options may change. Asking QGIS may ask for its master password."""
    variables = {}
    if address := _address(may_ask_qgis):
        variables = {"HTTP_PROXY": address, "HTTPS_PROXY": address}
        if hosts := _excluded_hosts():
            variables["NO_PROXY"] = ",".join(hosts)
    if sys.platform != "win32":  # Elsewhere the names in lower case come first.
        variables |= {name.lower(): value for name, value in variables.items()}
    interpreter.proxy_settings.clear()
    interpreter.proxy_settings.update(variables)


def _address(may_ask_qgis: bool) -> str:
    """Empty where QGIS has no proxy or takes the system's, which Python finds by itself."""
    settings = QgsSettings()
    is_enabled = settings.value("proxy/proxyEnabled", False, bool)
    kind, host, port, user, password = (
        settings.value(f"proxy/proxy{key}", "", str) for key in ("Type", "Host", "Port", "User", "Password")
    )
    # QGIS itself has opened a stored login, and knows where a later release keeps these settings.
    has_stored_login = is_enabled and settings.value("proxy/authcfg", "", str)
    if may_ask_qgis and (has_stored_login or (not host and Qgis.QGIS_VERSION_INT >= 40000)):
        proxy = QgsNetworkAccessManager.instance().fallbackProxy()
        host, port, user, password = proxy.hostName(), str(proxy.port() or ""), proxy.user(), proxy.password()
        is_enabled, kind = True, "Socks5Proxy" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else kind
    if not is_enabled or not (host := host.strip().rpartition("://")[2].strip("/")) or kind == "DefaultProxy":
        return ""
    host = f"[{host}]" if host.count(":") > 1 and not host.startswith("[") else host
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    return f"{'socks5h' if kind == 'Socks5Proxy' else 'http'}://{login}{host}{f':{port}' if port else ''}"


def _excluded_hosts() -> list[str]:
    stored = QgsSettings().value("proxy/noProxyUrls") or []
    hosts = [host for host in (os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or "").split(",") if host]
    for url in [stored] if isinstance(stored, str) else stored:
        try:
            hosts.append(urlsplit(url if "://" in url else f"//{url}").hostname or "")
        except ValueError:  # It is no address.
            continue
    return [host for host in hosts if host]
