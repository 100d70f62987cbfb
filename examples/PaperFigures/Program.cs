using System.Globalization;
using RecordingPipeline.Examples.PaperFigures;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
string folder = Directory.CreateDirectory(args is [string given, ..] ? given : "artifacts/figures").FullName;
foreach ((string name, Figure figure) in Figures.Draw(Console.Out).Concat(Outlook.Draw()))
{
    figure.Save(Path.Combine(folder, name + ".svg"));
}

Console.WriteLine($"The figures are in {folder}.");
