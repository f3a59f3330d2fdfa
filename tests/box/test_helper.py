"""A helper that hangs is replaced, and one that reports is left alone."""

import contextlib
import os
import signal
import time
from http.client import HTTPConnection

from appliance.box import web
from appliance.box.notices import Notices
from appliance.config.web import Serving, Web
from tests.box.running import is_alive
from tests.dmx.pty_line import wait_for


def page_status(port):
    with contextlib.closing(HTTPConnection("127.0.0.1", port, timeout=60)) as phone:
        phone.request("GET", "/")
        return phone.getresponse().status


def test_a_hung_web_server_is_replaced_and_an_idle_one_is_not(beatbeam_home):
    notices, serving = Notices(lambda line: None), Serving(Web(port=0), beatbeam_home / "x.toml")
    with contextlib.closing(web.WebHelper(lambda: serving, notices)) as helper:
        port = wait_for(lambda: helper.listening).port
        assert page_status(port) == 200
        first, helper._hung_s = helper.pid, 4.5
        time.sleep(5.5)
        assert helper.pid == first and not notices.problems
        os.kill(first, signal.SIGSTOP)
        wait_for(lambda: any("web: stopped (it hung)" in each for each in notices.problems))
        helper._hung_s = web.HUNG_S
        assert page_status(port) == 200
        assert not is_alive(first)
