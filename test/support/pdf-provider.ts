import { ServiceProvider } from 'keelson';

export default class PdfProvider extends ServiceProvider {
  singletons = [['pdf', () => ({})]];
}
