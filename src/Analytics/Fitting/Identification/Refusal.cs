namespace RecordingPipeline.Analytics.Fitting.Identification;

/// <summary>Why a parameter that was asked for is not given as fitted.</summary>
internal enum Refusal
{
    TooLittleData,
    NoSuchParameter,
    NoMeanConductance,
    NeedsOneSynapse,
    NoSignOfEvents,
    NoSingleEvents,
    Firing,
    States,
    NotIdentifiable,
    AtBound,
    NotConverged,
}
