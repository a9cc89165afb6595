//! Reports as a real browser lays them out. It needs `chromium` on the PATH:
//! `cargo test --test browser -- --ignored`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const NAME: &str = "<script>document.title='ran'</script>";

/// Shows the report in frames as wide as a desktop and a phone, and writes down what it finds.
const PROBE: &str = r#"<!doctype html><pre></pre>
<iframe src="page.html" width="1200" height="800"></iframe>
<iframe src="page.html" width="375" height="800"></iframe>
<script>
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({ contentDocument: page }) => {
    const all = selector => [...page.querySelectorAll(selector)];
    const box = element => element.getBoundingClientRect();
    const texts = all("svg text").filter(text => box(text).width > 0);
    const isCut = text => {
      const [own, svg] = [box(text), box(text.ownerSVGElement)];
      return Math.max(svg.left - own.left, own.right - svg.right, own.bottom - svg.bottom) > 2;
    };
    return {
      figures: all("figure").length,
      charts: all("svg").filter(svg => box(svg).height > 50).length,
      scripts: page.scripts.length,
      named: page.body.textContent.includes("document.title='ran'"),
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      cut: texts.filter(isCut).length,
      smallest: Math.min(...texts.map(text =>
        parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a)),
    };
  }));
</script>"#;

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What the probe finds at each width.
fn render(folder: &Path) -> Vec<Value> {
    let profile = TempDir::new().unwrap();
    // Chromium's sandbox refuses to start as root.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let dom = succeed(
        Command::new("chromium")
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run"])
            .args(["--disable-background-networking", "--disable-component-update"])
            .args(["--disable-sync", "--allow-file-access-from-files", "--dump-dom"])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .arg(format!("file://{}", folder.join("probe.html").display())),
    );
    let found = dom.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>"));
    serde_json::from_str(found.expect("the probe did not load").0).expect("the probe did not run")
}

#[test]
#[ignore = "needs chromium"]
fn reports_fit_a_desktop_and_a_phone_and_names_stay_text() {
    let folder = TempDir::new().unwrap();
    let robfolio = |line: &str| {
        let program = env!("CARGO_BIN_EXE_robfolio");
        succeed(Command::new(program).current_dir(&folder).args(line.split(' ')))
    };
    let prices = robfolio("inspect --example fx --from 2014 --to 2015 --format csv");
    fs::write(folder.path().join("prices.csv"), prices.replacen("CHF", NAME, 1)).unwrap();
    fs::write(folder.path().join("probe.html"), PROBE).unwrap();
    for command in ["estimate", "backtest -e sample,ogk --window 120"] {
        robfolio(&format!("{command} prices.csv --report page.html"));
        let views = render(folder.path());
        assert_eq!(views.len(), 2);
        for view in views {
            let number = |key: &str| view[key].as_f64().unwrap();
            assert!(number("figures") >= 6.0, "{command}: {view}");
            assert_eq!(view["charts"], view["figures"], "{command}: one layout of each is shown");
            assert!(view["named"] == true && view["scripts"] == 0, "{command}: {view}");
            assert!(view["overflow"] == 0 && view["cut"] == 0, "{command}: {view}");
            assert!(number("smallest") >= 8.0, "{command}: {view}");
        }
    }
}
