// The machine's own browsers, each with a new profile, and with nothing to say to any other host.
import { type Browser, chromium, firefox, type Page } from 'playwright-core';

export const BROWSERS = ['chromium', 'firefox'] as const;

/** Beyond Playwright's own, which turn off updates, telemetry and safe browsing. */
const FIREFOX_PREFERENCES = {
  'app.normandy.enabled': false,
  'browser.region.network.url': '',
  'browser.region.update.enabled': false,
  'browser.topsites.contile.enabled': false,
  'dom.push.connection.enabled': false,
  'extensions.blocklist.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'network.captive-portal-service.enabled': false,
  // Only numeric addresses can then be reached.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'toolkit.telemetry.enabled': false,
  'toolkit.telemetry.unified': false,
};

export function launchBrowser(name: (typeof BROWSERS)[number]): Promise<Browser> {
  // The channel makes Playwright speak WebDriver BiDi, which a stock Firefox understands.
  return name === 'firefox'
    ? firefox.launch({
        channel: 'moz-firefox',
        executablePath: '/usr/bin/firefox-esr',
        firefoxUserPrefs: FIREFOX_PREFERENCES,
      })
    : chromium.launch({
        executablePath: '/usr/bin/chromium',
        // Playwright turns off background networking, updates and sync.
        args: [
          '--disable-quic',
          '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE *.localhost',
        ],
      });
}

/** Adds to `faults` each error in the page, breach of its policy, and request to another host. */
export function watchForFaults(page: Page, faults: string[]): void {
  // Tests break connections on purpose.
  const note = (text: string): void => void (/\bwss?:\/\//.test(text) || faults.push(text));
  page.on('pageerror', (error) => note(error.message));
  page.on('console', (message) => message.type() === 'error' && note(message.text()));
  page.on('request', (request) => {
    const { hostname, search } = new URL(request.url());
    if (!/^127\.0\.0\.1$|\.localhost$/.test(hostname) || search) {
      faults.push(request.url());
    }
  });
}
