import { commands, ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;
/** Restarts run one after another, so that two servers never overlap. */
let pending: Promise<void> = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("polc.restart", restart),
    workspace.onDidChangeConfiguration((change): void => {
      if (change.affectsConfiguration("polc.path")) {
        void restart();
      }
    }),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) {
    await running.stop();
  }
}

function restart(): Promise<void> {
  pending = pending.then(deactivate).then(start, start);
  return pending;
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration("polc").get<string>("path") || "polc";
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "pol" }));
  client = new LanguageClient("polc", "polc", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(`Cannot run "${command} lsp". Install polc, or set polc.path.`);
  }
}
