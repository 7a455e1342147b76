"""The report in headless Chromium, with the network off. `make test-browser` runs this."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

LABELS = ["<b>", "$x$", "=1+1", "</script><script>document.title='run'</script>", "<u>é"]
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1000,900"
)


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert chromium and driver, "Install chromium and chromium-driver, or run `make test-browser`."
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*FLAGS.split(), "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    if os.geteuid() == 0:  # Chromium refuses to start its sandbox as root
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.set_network_conditions(offline=True, latency=0, throughput=0)
        yield browser


@pytest.fixture
def report(browser, tmp_path):
    """Run a command, open its report, and return what it printed."""

    def report(*arguments):
        command = [
            Path(sys.executable).with_name("qwcircuits"),
            *arguments,
            "--report",
            "page.html",
        ]
        done = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
        browser.get((tmp_path / "page.html").as_uri())
        return done.stdout

    yield report
    assert browser.execute_script("return navigator.onLine") is False
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script("return [...document.images].every(i => i.naturalWidth > 300)")


def text(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector).text


def shown_frame(browser):
    frames = browser.find_elements(By.CSS_SELECTOR, "#frames img")
    (frame,) = (each for each in frames if each.is_displayed())
    return frame.get_attribute("src")


def test_the_slider_steps_through_a_search(browser, report):
    report("search", "torus:4x4", "--mark", "1,2")
    assert "Cross-check passed" in text(browser, "#verdict")
    assert "success probability 0.390625" in text(browser, "main")
    assert text(browser, "#moment") == "step 4"
    slider, last = browser.find_element(By.ID, "slider"), shown_frame(browser)
    slider.send_keys(Keys.HOME, Keys.RIGHT)
    assert text(browser, "#moment") == "step 1"
    assert shown_frame(browser) != last
    browser.find_element(By.ID, "play").click()
    WebDriverWait(browser, 20).until(lambda _: text(browser, "#moment") == "step 4")
    assert (shown_frame(browser), text(browser, "#play")) == (last, "Play")


def test_labels_stay_text_and_the_command_reproduces_the_run(browser, report, tmp_path):
    edges = zip(LABELS, [*LABELS[1:], LABELS[0]], strict=True)
    rows = "".join(f"{tail},{head}\n" for tail, head in edges)
    (tmp_path / "my graph.csv").write_text(f"source,target\n{rows}", "utf-8")
    arguments = ["search", "my graph.csv", "--mark", "<b>", "--steps", "2"]
    printed = report(*arguments)
    for label in LABELS:
        assert label in text(browser, "main") and label in printed
    assert browser.title == "qwcircuits: Spatial search"
    assert not browser.find_elements(By.CSS_SELECTOR, "u, td b, th b, main script")
    assert shlex.split(text(browser, "#command"))[1:-2] == arguments


def test_a_device_adds_its_prediction_and_its_noise(browser, report):
    report("walk", "cycle:8", "--start", "0", "--steps", "3", "--target", "ibm_boston", "--noisy")
    for expected in ("estimated fidelity", "ibm_boston (simulated noise)", "±", "ideal"):
        assert expected in text(browser, "main")
    pictures = [image.get_attribute("alt") for image in browser.find_elements(By.TAG_NAME, "img")]
    assert {"The qubits in use", "Beside the ideal", "The distribution at step 2"} <= set(pictures)


def test_a_cost_alone_has_no_slider_and_no_verdict(browser, report):
    report("search", "torus:65536x65536", "--mark", "1,2", "--cost-only")
    assert text(browser, "#verdict") == "Not cross-checked"
    assert not browser.find_elements(By.ID, "slider")
    assert "clifford+t" in text(browser, "main")
