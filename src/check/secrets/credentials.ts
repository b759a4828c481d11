// Finds the credentials among inherited variables, by their names or by the shape of their values.

const NAME =
  /(?:TOKEN|SECRET|PASSWORD|PASSWD|PASSPHRASE|CREDENTIALS?|APIKEY)S?(?:_|\d*$)|(?:^|_)(?:KEY|PASS|PWD|PAT|AUTH|DSN|WEBHOOK)(?:_|\d*$)/i;
/** Such a variable says where a credential is, or whose. */
const ABOUT_ONE =
  /_(?:FILE|PATH|DIR|SOCK|NAME|USER|USERNAME|TYPE|METHOD|MODE|PROVIDER|HELPER|BACKEND|HOST|TTL)$|PUBLIC|^PWD$/i;
const PASSWORD_IN_URL = /\b[a-z][\w+.-]*:\/\/[^\s/:@]*:([^\s/]+)@/gi;
/** A shorter value would mask unrelated words. */
const SHORTEST = 6;

export function credentialsIn(environment: NodeJS.ProcessEnv): string[] {
  return Object.entries(environment).flatMap(([name, value = ""]) => {
    const isNamed = NAME.test(name) && !ABOUT_ONE.test(name) && value.length >= SHORTEST && !isPathOrSwitch(value);
    return [...(isNamed ? [value] : []), ...passwordsIn(value)];
  });
}

function isPathOrSwitch(value: string): boolean {
  return /^(?:~|\.{1,2})?(?:\/[\w.-]+){2,}\/?$/.test(value)
    ? /^(?:~|\.|\/[a-z]+\/)/.test(value)
    : /^(?:en|dis)abled$/i.test(value);
}

/** A client may print a password without its URL, and decoded. */
function passwordsIn(value: string): string[] {
  return [...value.slice(0, 10_000).matchAll(PASSWORD_IN_URL)].flatMap(([, password = ""]) => {
    const decoded = new URLSearchParams(`p=${password.replace(/[+&]/g, encodeURIComponent)}`).get("p") ?? password;
    return password.length >= SHORTEST ? [password, decoded] : [`:${password}@`];
  });
}
